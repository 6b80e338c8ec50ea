// Package terminal puts the host's terminal in raw mode, and cooperates with job
// control: the terminal has its own modes while the process is stopped or in the
// background, and is raw again in the foreground.
package terminal

import (
	"os"
	"slices"
	"sync"
	"time"

	"golang.org/x/term"
)

// process holds every Raw that is in use. It is global because signals are sent to
// the whole process, and it is no part of any machine's state.
var process struct {
	sync.Mutex
	users    []*Raw // oldest first
	watching sync.Once
}

// Raw is a request that a terminal be in raw mode.
type Raw struct {
	file  *os.File
	saved *term.State // the modes to put back, or nil if they are in force
	// typedAhead counts the unread bytes that were typed before the terminal became raw.
	typedAhead int
	retry      *time.Timer
}

// MakeRaw puts a terminal in raw mode until Restore. For a background job, that
// begins when it comes to the foreground.
func MakeRaw(file *os.File) (*Raw, error) {
	process.watching.Do(watchJobControl)
	process.Lock()
	defer process.Unlock()
	r := &Raw{file: file}
	if err := r.enter(); err != nil {
		return nil, err
	}
	process.users = append(process.users, r)
	return r, nil
}

// Restore puts back the terminal's own modes.
func (r *Raw) Restore() {
	process.Lock()
	defer process.Unlock()
	r.leave()
	process.users = slices.DeleteFunc(process.users, func(user *Raw) bool { return user == r })
}

// Exit restores every terminal and ends the process, whatever other goroutines are doing.
func Exit(status int) {
	process.Lock()
	leaveAll()
	os.Exit(status)
}

// Read waits for keys, and returns them as they were typed.
func (r *Raw) Read(keys []byte) (int, error) {
	awaitInput(r.file)
	n, err := r.file.Read(keys)
	r.FixTypedAhead(keys[:n])
	return n, err
}

// FixTypedAhead is for keys that were read without Read. It puts Ctrl-D back
// where that was typed in canonical mode, which Linux stores as a NUL.
func (r *Raw) FixTypedAhead(keys []byte) {
	const ctrlD = 0x04
	process.Lock()
	defer process.Unlock()
	early := keys[:min(len(keys), r.typedAhead)]
	r.typedAhead -= len(early)
	for i, key := range early {
		if key == 0 {
			early[i] = ctrlD
		}
	}
}

// enter, like leave and leaveAll, needs the process's lock.
func (r *Raw) enter() error {
	if InBackground(r.file) {
		// A shell sends no signal when it brings a running job to the foreground.
		r.leave()
		r.retry = time.AfterFunc(100*time.Millisecond, resume)
		return nil
	}
	before, err := term.MakeRaw(int(r.file.Fd()))
	if r.saved == nil {
		r.saved = before
	}
	r.typedAhead = typedAhead(r.file)
	return err
}

func (r *Raw) leave() {
	if r.retry != nil {
		r.retry.Stop()
	}
	// In the background, the modes are another job's.
	if r.saved != nil && !InBackground(r.file) {
		_ = term.Restore(int(r.file.Fd()), r.saved) // this fails only if the terminal has gone away
		r.saved = nil
	}
}

func leaveAll() {
	for _, r := range slices.Backward(process.users) {
		r.leave()
	}
}

// resume makes each terminal raw again, after a shell may have set its own modes.
func resume() {
	process.Lock()
	defer process.Unlock()
	for _, r := range process.users {
		_ = r.enter() // this fails only if the terminal has gone away
	}
}
