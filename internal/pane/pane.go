// Package pane joins aviion to aviion-window, the executable that has the window.
// Pictures go to its standard input, and events come from its standard output.
package pane

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"io"
)

const (
	// Program is the executable's name.
	Program = "aviion-window"
	// Protocol is its only argument. It changes when anything in this package does.
	Protocol = "--pane=2"
	// Width is how wide the window opens, if the screen has room.
	Width = 1440
	// Height goes with Width.
	Height = 900
	// MaxSize limits the width and the height of a picture.
	MaxSize = 8192
)

// Kind is a kind of event.
type Kind string

// The kinds. The first event of all is a Resize.
const (
	Resize Kind = "resize" // to X by Y pixels, on a display that has Scale pixels to the point
	Text   Kind = "text"   // was typed
	Key    Kind = "key"    // that Text names went down, or repeated: "F5", "ArrowUp", "a"
	Click  Kind = "click"  // at X, Y in the picture
	Drag   Kind = "drag"   // to X, Y, with the button still down
	Wheel  Kind = "wheel"  // turned up by Turn, with the pointer at X, Y
)

// Event is something that the user did. It is sent as JSON.
type Event struct {
	Kind           Kind
	Text           string  `json:",omitzero"`
	X, Y, Turn     int     `json:",omitzero"`
	Scale          float64 `json:",omitzero"`
	Shift, Control bool    `json:",omitzero"`
}

// band is the header of some rows of a picture.
type band struct{ Width, Height, Top, Rows uint16 }

// Send writes the rows of a picture that differ from the last one, which may be nil.
func Send(w io.Writer, picture, last *image.RGBA) error {
	size, stride := picture.Rect.Size(), picture.Stride
	same := func(y int) bool {
		return last != nil && last.Rect == picture.Rect && bytes.Equal(picture.Pix[y*stride:][:stride], last.Pix[y*stride:][:stride])
	}
	top, bottom := 0, size.Y
	for top < bottom && same(top) {
		top++
	}
	for top < bottom && same(bottom-1) {
		bottom--
	}
	if top == bottom {
		return nil
	}
	err := binary.Write(w, binary.BigEndian, band{uint16(size.X), uint16(size.Y), uint16(top), uint16(bottom - top)})
	if err == nil {
		_, err = w.Write(picture.Pix[top*stride : bottom*stride])
	}
	return err
}

// Receive reads what one Send wrote: the size of the picture, and the rows that changed.
func Receive(r io.Reader) (size image.Point, rows *image.RGBA, err error) {
	var b band
	if err := binary.Read(r, binary.BigEndian, &b); err != nil {
		return size, nil, err
	}
	size, bottom := image.Pt(int(b.Width), int(b.Height)), int(b.Top)+int(b.Rows)
	if size.X == 0 || b.Rows == 0 || size.X > MaxSize || size.Y > MaxSize || bottom > size.Y {
		return size, nil, fmt.Errorf("not part of a picture: %+v", b)
	}
	rows = image.NewRGBA(image.Rect(0, int(b.Top), size.X, bottom))
	_, err = io.ReadFull(r, rows.Pix)
	return size, rows, err
}
