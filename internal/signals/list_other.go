//go:build !unix

package signals

import "syscall"

// suspend matches no signal, since only Unix has job control.
const suspend = syscall.Signal(-1)

// Fatal lists nothing, since another process can send no such signal on this host.
func Fatal() []syscall.Signal { return nil }
