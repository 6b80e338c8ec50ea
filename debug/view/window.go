package view

import (
	"context"
	"encoding/json"
	"fmt"
	"image"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"aviion/debug"
	"aviion/internal/pane"
)

const (
	// A running machine is sampled once per interval. The interval grows if
	// sampling would take more than 1/sampleRatio of the time.
	interval, maxInterval = 50 * time.Millisecond, 500 * time.Millisecond
	sampleRatio           = 10
	// busyDelay is how long a command may take before the window shows the
	// machine as running.
	busyDelay = 150 * time.Millisecond
)

// Window is an open window. Whoever calls Show owns the machine. One more goroutine
// reads events, and another draws; both end with the window.
type Window struct {
	keyboard keyboard
	events   chan inputEvent
	scenes   chan *scene // holds only the latest
	first    *layout     // the one that it opened with
	commands Commands
	// cancel is set during a command that the Pause key can interrupt, and
	// interrupts it.
	cancel atomic.Pointer[context.CancelFunc]
	closed context.Context
	close  context.CancelFunc
	wait   func() error
}

// attach takes the pipes to and from the window process, and waits for the
// window to open.
func attach(events io.Reader, pictures io.WriteCloser) (*Window, error) {
	w := &Window{keyboard: make(keyboard, typeAhead), events: make(chan inputEvent, typeAhead), scenes: make(chan *scene, 1)}
	var first pane.Event
	decoder := json.NewDecoder(events)
	if err := decoder.Decode(&first); err != nil {
		return nil, err
	}
	w.first = interpret(first, newLayout(pane.Width, pane.Height, 1, false)).after
	w.closed, w.close = context.WithCancel(context.Background())
	go w.listen(decoder)
	go w.draw(pictures)
	return w, nil
}

// Close closes the window, and reports if it had failed.
func (w *Window) Close() error {
	w.close()
	if err := w.wait(); err != nil {
		return fmt.Errorf("the window failed: %w", err)
	}
	return nil
}

// UseCommands gives the window a command line. Call it before Show.
func (w *Window) UseCommands(c Commands) { w.commands = c }

func (w *Window) listen(events *json.Decoder) {
	defer w.close()
	for l := w.first; ; {
		var e pane.Event
		if events.Decode(&e) != nil {
			return
		}
		g := interpret(e, l)
		l = g.after
		w.keyboard.press(g.typed())
		switch a, cancel := g.action(), w.cancel.Load(); {
		case a == quit:
			return
		case (a == toggle || g.interrupts()) && cancel != nil:
			(*cancel)()
			continue
		case a != nothing && cancel != nil:
			continue
		}
		select {
		case w.events <- g:
		default:
		}
	}
}

func (w *Window) draw(pictures io.WriteCloser) {
	defer pictures.Close()
	var p painter
	var last *image.RGBA
	for {
		select {
		case <-w.closed.Done():
			return
		case s := <-w.scenes:
			if pane.Send(pictures, p.paint(s), last) != nil {
				w.close()
			}
			p.RGBA, last = last, p.RGBA
		}
	}
}

func (w *Window) publish(s *scene) {
	select {
	case <-w.scenes:
	default:
	}
	w.scenes <- s
}

// Show lets the user drive a machine, which starts running or paused, until the
// window is closed or the context ends.
func (w *Window) Show(ctx context.Context, d *debug.Debugger, running bool) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(w.closed, cancel)()
	v := newViewer(d, w.first)
	v.running, v.commands = running, w.commands
	if v.commands != nil {
		v.print(v.commands.Greeting(v.layout.columns(commandPanel)), muted)
	}
	for slice, changed := interval, true; ctx.Err() == nil && !v.quit; {
		if began := time.Now(); changed {
			w.publish(v.capture())
			slice = min(max(interval, sampleRatio*time.Since(began)), maxInterval)
		}
		if v.running && len(w.events) == 0 {
			changed = v.run(ctx, slice)
			continue
		}
		select {
		case g := <-w.events:
			// Only the last of a series of drags matters, and each may take long.
			for g.Kind == pane.Drag && len(w.events) > 0 {
				later := <-w.events
				if later.Kind != pane.Drag {
					w.handle(ctx, v, g)
				}
				g = later
			}
			w.handle(ctx, v, g)
			changed = true
		case <-ctx.Done():
		}
	}
}

// run runs the machine for one time slice, and reports whether the picture
// needs redrawing.
func (v *viewer) run(ctx context.Context, slice time.Duration) (changed bool) {
	timed, cancel := context.WithTimeout(ctx, slice)
	defer cancel()
	printed, _ := v.d.Printed()
	stop := v.d.Continue(timed)
	v.unseen = slices.Compact(append(v.unseen, stop.Unseen...))
	if stop.Reason != debug.Interrupted || timed.Err() == nil { // the end of a console's script interrupts too
		if len(stop.Hits) == 0 {
			stop.Unseen = v.unseen
		}
		v.report(ctx, stop)
	}
	now, _ := v.d.Printed()
	return !v.running || now != printed || stop.Location != v.shown.at
}

// handle handles an input event. If that takes long, as a step that waits for
// input does, it shows the machine as running, and only Pause and Quit work
// meanwhile.
func (w *Window) handle(ctx context.Context, v *viewer, g inputEvent) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	busy, shown := *v.shown, make(chan struct{})
	timer := time.AfterFunc(busyDelay, func() {
		busy.running, busy.alarm, busy.message = true, false, "The command has not finished yet."
		w.cancel.Store(&cancel)
		w.publish(&busy)
		close(shown)
	})
	v.handle(ctx, g)
	if !timer.Stop() {
		<-shown
		w.cancel.Store(nil)
	}
}
