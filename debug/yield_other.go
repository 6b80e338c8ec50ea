//go:build !js

package debug

// yielder has nothing to do where Go preempts goroutines.
type yielder struct{}

func (*yielder) yield() {}
