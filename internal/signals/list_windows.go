package signals

import "syscall"

// suspend matches no signal, since Windows has no job control.
const suspend = syscall.Signal(-1)

// Fatal lists nothing, since another process can send no such signal on Windows.
func Fatal() []syscall.Signal { return nil }
