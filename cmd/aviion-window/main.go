//go:build window

// Aviion-window is the window of aviion --window. It shows the pictures that it is
// sent and reports keys and clicks, and knows nothing of what they mean. It is apart
// from aviion because Ebitengine needs cgo, and a display even to be initialised.
package main

import (
	"encoding/json"
	"fmt"
	"image"
	"math"
	"os"
	"runtime"
	"time"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/inpututil"

	_ "aviion/cmd/aviion-window/internal/guard"
	"aviion/internal/pane"
)

// idleDelay slows the polling of a window that is left alone. Keys and clicks wait for it.
const idleDelay = 60 * time.Millisecond

// redrawTime is how long the screen is drawn for after a resize.
const redrawTime = 200 * time.Millisecond

// inBrowser is set for the web site, which runs this program in a frame.
const inBrowser = runtime.GOOS == "js"

// pixelsPerTurn is what a browser reports for one notch of the wheel.
const pixelsPerTurn = 100

func main() {
	w := &window{events: json.NewEncoder(os.Stdout), changes: make(chan change, 1)}
	go w.receive()
	scale := 1.0
	if x, y := ebiten.Monitor().Size(); x > 0 && y > 0 {
		scale = min(1, 0.95*float64(x)/pane.Width, 0.9*float64(y)/pane.Height)
	}
	ebiten.SetWindowSize(int(scale*pane.Width), int(scale*pane.Height))
	ebiten.SetWindowTitle("aviion")
	ebiten.SetWindowResizingMode(ebiten.WindowResizingModeEnabled)
	ebiten.SetScreenClearedEveryFrame(false) // so that a still picture is not drawn again
	// Every frame polls the keys, so one with no Update would lose a short press.
	ebiten.SetTPS(ebiten.SyncWithFPS)
	if err := ebiten.RunGame(w); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// window is an ebiten.Game.
type window struct {
	events  *json.Encoder
	changes chan change
	size    image.Point // in the display's own pixels
	picture *ebiten.Image
	drawn   image.Point // the size of the screen that was last drawn on
	pending bool        // the picture has not been drawn yet
	// redraw is when the screen may be left as it is. A resize takes several frames, and each clears it.
	redraw  time.Time
	pointer image.Point
	active  time.Time  // when there was last an event or a picture
	held    ebiten.Key // the key last pressed
	repeat  time.Time  // when that repeats
	turn    float64    // of the wheel, and not yet reported
}

type change struct {
	size image.Point
	rows *image.RGBA
}

func (w *window) receive() {
	defer close(w.changes)
	for {
		size, rows, err := pane.Receive(os.Stdin)
		if err != nil {
			return
		}
		w.changes <- change{size, rows}
	}
}

// send needs no error: if aviion has gone, so has its end of standard input.
func (w *window) send(e pane.Event) { _, w.active = w.events.Encode(e), time.Now() }

func (w *window) Update() error {
	w.reportKeys()
	w.reportMouse()
	select {
	case c, open := <-w.changes:
		if !open {
			return ebiten.Termination
		}
		if w.picture == nil || w.picture.Bounds().Size() != c.size {
			w.picture = ebiten.NewImageWithOptions(image.Rectangle{Max: c.size}, &ebiten.NewImageOptions{Unmanaged: true})
		}
		w.picture.SubImage(c.rows.Rect).(*ebiten.Image).WritePixels(c.rows.Pix)
		w.pending = true
	default:
	}
	return nil
}

func (w *window) reportKeys() {
	// Windows reports AltGr as Control with Alt.
	shift, control := ebiten.IsKeyPressed(ebiten.KeyShift), ebiten.IsKeyPressed(ebiten.KeyControl) && !ebiten.IsKeyPressed(ebiten.KeyAlt)
	// A browser reports the letter of Ctrl-C as text too.
	if typed := ebiten.AppendInputChars(nil); len(typed) > 0 && (!inBrowser || !control) {
		w.send(pane.Event{Kind: pane.Text, Text: string(typed)})
	}
	for _, key := range inpututil.AppendPressedKeys(nil) {
		if w.pressedOrRepeats(key) {
			name := ebiten.KeyName(key) // as the keyboard's layout has it
			if name == "" {
				name = key.String()
			}
			w.send(pane.Event{Kind: pane.Key, Text: name, Shift: shift, Control: control})
		}
	}
}

// pressedOrRepeats reports whether a key that is down has just been pressed, or repeats.
func (w *window) pressedOrRepeats(key ebiten.Key) bool {
	switch now := time.Now(); {
	case inpututil.IsKeyJustPressed(key):
		w.held, w.repeat = key, now.Add(400*time.Millisecond)
	case key == w.held && now.After(w.repeat):
		w.repeat = now.Add(50 * time.Millisecond)
	default:
		return false
	}
	return true
}

func (w *window) reportMouse() {
	x, y := ebiten.CursorPosition()
	if inpututil.IsMouseButtonJustPressed(ebiten.MouseButtonLeft) {
		w.send(pane.Event{Kind: pane.Click, X: x, Y: y})
	} else if ebiten.IsMouseButtonPressed(ebiten.MouseButtonLeft) && w.pointer != image.Pt(x, y) {
		w.send(pane.Event{Kind: pane.Drag, X: x, Y: y})
	}
	w.pointer = image.Pt(x, y)
	_, turn := ebiten.Wheel()
	if inBrowser {
		turn /= pixelsPerTurn
	}
	var whole float64
	whole, w.turn = math.Modf(w.turn + turn)
	if whole != 0 {
		w.send(pane.Event{Kind: pane.Wheel, X: x, Y: y, Turn: int(whole)})
	}
}

func (w *window) Draw(screen *ebiten.Image) {
	if size := screen.Bounds().Size(); size != w.drawn {
		w.drawn, w.redraw, w.pending = size, time.Now().Add(redrawTime), true
	}
	if w.picture != nil && (w.pending || time.Now().Before(w.redraw)) {
		screen.DrawImage(w.picture, &ebiten.DrawImageOptions{Blend: ebiten.BlendCopy})
		w.pending, w.active = false, time.Now()
	} else if !inBrowser && time.Since(w.active) > time.Second {
		time.Sleep(idleDelay)
	}
}

// Layout gives the screen the picture's size. That is the window's, except until aviion has
// answered a resize, and in a window that is too small for any picture.
func (w *window) Layout(width, height int) (int, int) {
	factor := ebiten.Monitor().DeviceScaleFactor()
	if size := image.Pt(int(float64(width)*factor), int(float64(height)*factor)); size != w.size {
		w.size, w.redraw, w.pending = size, time.Now().Add(redrawTime), true
		w.send(pane.Event{Kind: pane.Resize, X: size.X, Y: size.Y, Scale: factor})
	}
	if w.picture == nil {
		return width, height
	}
	return w.picture.Bounds().Dx(), w.picture.Bounds().Dy()
}
