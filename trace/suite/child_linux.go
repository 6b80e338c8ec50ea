package suite

import (
	"os/exec"
	"runtime"
	"syscall"
)

// runChild runs a command that the host kills if this process dies.
func runChild(cmd *exec.Cmd) error {
	// Linux sends the signal when the thread that started the child ends.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd.Run()
}
