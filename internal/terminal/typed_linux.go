package terminal

import (
	"os"

	"golang.org/x/sys/unix"
)

// typedAhead returns how many bytes a raw terminal has ready to be read.
func typedAhead(file *os.File) int {
	n, _ := unix.IoctlGetUint32(int(file.Fd()), unix.TIOCINQ)
	return int(n)
}
