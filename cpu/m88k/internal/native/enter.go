//go:build amd64 || arm64

package native

// Enter calls generated code at start. Each time that code needs Go, Enter calls
// server and then jumps to resume.
//
// The code has a stack of its own, so Go sees only an ordinary call of server.
// Neither switch is a call or a return, which keeps the host's prediction of
// returns in step on both sides.
func Enter(start, resume uintptr, server func())

// callServer is for Enter, since assembly cannot call a func value.
//
//nolint:unused // the linter does not read assembly
func callServer(server func()) { server() }
