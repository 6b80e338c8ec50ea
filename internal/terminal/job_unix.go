//go:build unix

package terminal

import (
	"errors"
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"

	"aviion/internal/signals"
)

// InBackground reports whether this process is a background job on a terminal.
func InBackground(file *os.File) bool {
	group, err := unix.IoctlGetInt(int(file.Fd()), unix.TIOCGPGRP)
	return err == nil && group != syscall.Getpgrp()
}

// awaitInput waits until a read would not. If a stopped job were waiting in a read,
// SIGTTIN would stop it again as soon as the shell's kill continued it.
func awaitInput(file *os.File) {
	for fd := int(file.Fd()); fd < unix.FD_SETSIZE; {
		var set unix.FdSet
		set.Set(fd)
		if _, err := unix.Select(fd+1, &set, nil, nil, nil); !errors.Is(err, unix.EINTR) {
			return
		}
	}
}

// watchJobControl starts a goroutine that lasts as long as the process, because Go
// cannot give SIGTSTP its default action back once it has been caught.
func watchJobControl() {
	received := make(chan os.Signal, 4)
	signal.Notify(received, syscall.SIGCONT)
	signals.Notify(received, syscall.SIGTSTP)
	go func() {
		for s := range received {
			if s == syscall.SIGTSTP {
				suspend(received)
			}
			resume()
		}
	}()
}

// suspend restores each terminal, and stops the process until SIGCONT is received.
func suspend(received <-chan os.Signal) {
	process.Lock()
	defer process.Unlock()
	// With no terminal raw, this may be Ctrl-Z. With no shell above, as under ssh -t,
	// nothing would continue the process, so the default action is to do nothing.
	if session, _ := unix.Getsid(0); len(process.users) == 0 && session == syscall.Getpgrp() {
		return
	}
	leaveAll()
	_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
	for s := range received { // the stop may come after Kill returns
		if s == syscall.SIGCONT {
			return
		}
	}
}
