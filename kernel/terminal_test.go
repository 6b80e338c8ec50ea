//go:build unix

package kernel_test

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"

	"aviion/host"
	"aviion/internal/testenv"
	"aviion/kernel"
)

func onTerminal(tty *os.File) func(*rig) {
	return func(r *rig) { r.host.Stdin, r.host.Stdout, r.host.Stderr = tty, tty, tty }
}

func TestTerminal(t *testing.T) {
	for _, script := range scripts(t, "testdata/terminal") {
		t.Run(script.Name, func(t *testing.T) {
			user := testenv.NewTerminal(t)
			r := newRig(t, string(script.Data), onTerminal(user.TTY))
			done := make(chan struct{})
			go func() {
				defer close(done)
				for _, step := range regexp.MustCompile(`(?m)^#([<>]) (.*)`).FindAllStringSubmatch(string(script.Data), -1) {
					text, _ := strconv.Unquote(`"` + step[2] + `"`)
					if step[1] == "<" {
						user.Type(text)
					} else if !user.Sees(text) {
						r.Host.Interrupt()
						return
					}
				}
			}()
			stop := r.Run(1 << 62)
			if <-done; stop != (kernel.Stop{Reason: kernel.Exited}) {
				t.Errorf("stopped with %+v after\n%s", stop, strings.Join(r.events, "\n"))
			}
			check(t, r.Host.Close())
			user.CheckModes()
		})
	}
}

// counter counts the calls on the host.
type counter struct {
	host.Door
	calls int
}

func (c *counter) Call(r host.Request) host.Reply {
	c.calls++
	return c.Door.Call(r)
}

// A wait of a fifth of a second is one sleep on the host, not a loop.
func TestAWaitingGuestSleeps(t *testing.T) {
	user := testenv.NewTerminal(t)
	r := newRig(t, "poll 0 0 200\npoll [0 0x10000] 1 200 -> 0", onTerminal(user.TTY))
	counted := &counter{}
	r.Host.Interpose(func(live host.Door) host.Door { counted.Door = live; return counted })
	r.succeed()
	if counted.calls > 10 || r.Clock.Instructions() > 100 || r.Clock.Now().Duration().Milliseconds() != 400 {
		t.Errorf("%d calls on the host and %d instructions in %v", counted.calls, r.Clock.Instructions(), r.Clock.Now().Duration())
	}
}

func TestTheEscapeKeyInterruptsAnyGuest(t *testing.T) {
	user := testenv.NewTerminal(t)
	r := newRig(t, "ioctl 0 0x802474c1 buf\nuntil 0 {\n}", onTerminal(user.TTY))
	r.Run(100)
	user.Type("\x03\x1d")
	if stop := r.Run(1 << 36); stop.Reason != kernel.Interrupted {
		t.Errorf("stopped with %+v", stop)
	}
}

func TestAResizeSendsSIGWINCH(t *testing.T) {
	user := testenv.NewTerminal(t)
	r := newRig(t, "h = handler {\n}\ndg.signal SIGWINCH h\ndg.pause -> EINTR\nioctl 0 0x40087468 buf\nis *buf 0x001e0064", onTerminal(user.TTY))
	for p, _ := r.Current(); p.State != "waiting in pause"; p, _ = r.Current() {
		r.Run(1)
	}
	check(t, pty.Setsize(user.TTY, &pty.Winsize{Rows: 30, Cols: 100}))
	// The terminal is not this process's own, so the host sends it no signal.
	check(t, syscall.Kill(os.Getpid(), syscall.SIGWINCH))
	r.succeed()
}
