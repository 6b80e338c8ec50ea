package debug

import (
	"syscall/js"
	"time"
)

// yieldInterval is about how long a run keeps the browser's thread to itself.
const yieldInterval = 40 * time.Millisecond

// yielder lets timers, input and other goroutines in during a long run. WebAssembly
// has one thread and no preemption, so nothing else could cancel the run.
type yielder struct{ last time.Time }

func (y *yielder) yield() {
	if time.Since(y.last) < yieldInterval {
		return
	}
	// time.Sleep could end without a turn of the browser's event loop.
	done := make(chan struct{})
	wake := js.FuncOf(func(js.Value, []js.Value) any { close(done); return nil })
	defer wake.Release()
	js.Global().Call("setTimeout", wake)
	<-done
	y.last = time.Now()
}
