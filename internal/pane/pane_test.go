package pane

import (
	"bytes"
	"image"
	"testing"
)

func TestOnlyChangedRowsAreSent(t *testing.T) {
	last, next := image.NewRGBA(image.Rect(0, 0, 3, 9)), image.NewRGBA(image.Rect(0, 0, 3, 9))
	next.Pix[next.PixOffset(2, 4)], next.Pix[next.PixOffset(0, 6)] = 1, 2
	var pipe bytes.Buffer
	if err := Send(&pipe, next, next); err != nil || pipe.Len() != 0 {
		t.Fatalf("a still picture took %d bytes: %v", pipe.Len(), err)
	} else if err := Send(&pipe, next, last); err != nil {
		t.Fatal(err)
	}
	size, rows, err := Receive(&pipe)
	if err != nil || size != image.Pt(3, 9) || rows.Rect != image.Rect(0, 4, 3, 7) || !bytes.Equal(rows.Pix, next.Pix[4*12:7*12]) {
		t.Errorf("got %v of %v: %v", rows, size, err)
	}
}

func FuzzReceive(f *testing.F) {
	f.Add([]byte("\x00\x01\x00\x02\x00\x01\x00\x01rgba"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if size, rows, err := Receive(bytes.NewReader(data)); err == nil && !rows.Rect.In(image.Rectangle{Max: size}) {
			t.Errorf("%v is outside %v", rows.Rect, size)
		}
	})
}
