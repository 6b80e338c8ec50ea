//go:build !amd64 && !arm64

package native

// Enter is never called on this host, which has no back end.
func Enter(_, _ uintptr, _ func()) { panic("generated code cannot run on this host") }
