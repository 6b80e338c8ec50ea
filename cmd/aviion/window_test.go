//go:build linux

package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"aviion/internal/launch"
	"aviion/internal/testenv"
)

// display is an X server of the test's own, with one window on it.
type display struct {
	*testing.T
	env        []string
	screen, id string
}

// runButton is the colour of that button, as the server stores it.
var runButton = []byte{0xe9, 0xb4, 0x56}

func newDisplay(t *testing.T) *display {
	testenv.Program(t, "aviion-window")
	testenv.Program(t, "xdotool")
	dir := t.TempDir()
	server := exec.Command(testenv.Program(t, "Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1600x1000x24", "-fbdir", dir)
	out, err := server.StdoutPipe()
	if err != nil || server.Start() != nil {
		t.Fatal("Xvfb did not start")
	}
	t.Cleanup(func() { _ = server.Process.Signal(syscall.SIGTERM); _ = server.Wait() })
	number, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatal("Xvfb gave no display:", err)
	}
	return &display{T: t, env: append(os.Environ(), "DISPLAY=:"+strings.TrimSpace(number)), screen: filepath.Join(dir, "Xvfb_screen0")}
}

func (d *display) xdotool(args ...string) string {
	cmd := exec.Command("xdotool", args...)
	cmd.Env = d.env
	out, _ := cmd.Output() // what fails shows on the screen
	return strings.TrimSpace(string(out))
}

func (d *display) until(what string, done func() bool) {
	d.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			d.Fatal("never saw", what)
		}
	}
}

// open starts a command, and puts its window at the top left with the pointer in it.
func (d *display) open(cmd *exec.Cmd) {
	cmd.Env = d.env
	if err := cmd.Start(); err != nil {
		d.Fatal(err)
	}
	d.Cleanup(func() { _ = cmd.Process.Kill() })
	d.until("the window", func() bool { d.id = d.xdotool("search", "--onlyvisible", "--name", "^aviion$"); return d.id != "" })
	d.until("its picture", func() bool {
		d.xdotool("windowmove", d.id, "0", "0", "windowfocus", d.id, "mousemove", "700", "30")
		return bytes.HasPrefix(d.pixels(image.Rect(260, 862, 261, 863)), runButton)
	})
}

// pixels reads the server's screen, which is a file in XWD's format.
func (d *display) pixels(r image.Rectangle) (bgrx []byte) {
	file, err := os.ReadFile(d.screen)
	if err != nil {
		d.Fatal(err)
	}
	field := func(n int) int { return int(binary.BigEndian.Uint32(file[4*n:])) }
	start, stride := field(0)+12*field(19), field(12)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		bgrx = append(bgrx, file[start+y*stride+4*r.Min.X:][:4*r.Dx()]...)
	}
	return bgrx
}

// changes does something, and waits for a part of the picture to change.
func (d *display) changes(part image.Rectangle, xdotool string) (before []byte) {
	d.Helper()
	before = d.pixels(part)
	d.xdotool(strings.Fields(xdotool)...)
	d.until("a change after "+xdotool, func() bool { return !bytes.Equal(d.pixels(part), before) })
	return before
}

func TestTheWindow(t *testing.T) {
	d := newDisplay(t)
	state, count, console := image.Rect(90, 17, 190, 41), image.Rect(850, 860, 1010, 888), image.Rect(24, 90, 300, 104)
	translation, frame := image.Rect(612, 130, 1424, 392), image.Rect(1160, 404, 1424, 480)
	output := filepath.Join(t.TempDir(), "output")
	file, err := os.Create(output)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	cmd := exec.Command("aviion", slices.Concat([]string{"debug", "--window"}, echoCommand(t).Args[2:])...)
	cmd.Stdout, cmd.Stderr = file, file
	d.open(cmd)

	d.changes(count, "key F6")
	one := d.changes(count, "mousemove 430 874 click 1") // the Step button
	d.changes(count, "key F4")
	d.until("count 1 again", func() bool { return bytes.Equal(d.pixels(count), one) })
	d.changes(translation, "key F8")
	d.changes(frame, "mousemove 632 458 click 1")
	d.changes(frame, "keydown shift key Right sleep 0.3 keyup shift")
	d.changes(state, "key F5")
	d.changes(console, "type x")
	d.changes(console, "key BackSpace")
	d.changes(console, "type Hi!")
	d.xdotool("key", "Return")
	printed := func() bool { got, _ := os.ReadFile(output); return string(got) == "Hi!\n" }
	d.until("the line on standard output", printed)
	d.changes(image.Rect(200, 17, 600, 41), "keydown ctrl key c sleep 0.3 keyup ctrl") // the message
	d.xdotool("key", "F10")
	defer time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() }).Stop()
	_ = cmd.Wait()
	if cmd.ProcessState.ExitCode() != launch.StatusSignal+int(syscall.SIGINT) {
		t.Errorf("%v, but the guest was killed by SIGINT", cmd.ProcessState)
	}
}

// command types a line on the window's command line, and waits for its answer.
func (d *display) command(line string) {
	d.Helper()
	d.xdotool("type", "--delay", "30", line)
	time.Sleep(200 * time.Millisecond)
	d.changes(image.Rect(24, 530, 590, 840), "key Return")
}

func TestTheTutorialInTheWindow(t *testing.T) {
	d := newDisplay(t)
	cmd := exec.Command("aviion", "demo", "lost-dma-c", "--no-check", "--debug", "--window")
	cmd.Dir = t.TempDir()
	d.open(cmd)
	source, state := image.Rect(24, 200, 590, 480), image.Rect(90, 17, 190, 41)
	paused := d.pixels(state)
	d.changes(source, "key F9")
	d.command("break dma.c:36")
	before := d.pixels(source)
	d.command("continue")
	d.until("the breakpoint", func() bool { return !bytes.Equal(d.pixels(source), before) && bytes.Equal(d.pixels(state), paused) })
	for _, line := range []string{"why buffer", "catch vm vm_unwire_memory", "reverse-continue"} {
		d.command(line)
	}
	d.changes(image.Rect(850, 860, 1010, 888), "key F4") // the count
	d.command("save guilty.snap")

	// A paused window is drawn again after a resize, with its buttons at the new bottom.
	d.xdotool("windowsize", d.id, "1000", "700")
	d.until("the Run button", func() bool { return bytes.HasPrefix(d.pixels(image.Rect(260, 662, 261, 663)), runButton) })
	d.xdotool("key", "F10")
	defer time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() }).Stop()
	check(t, cmd.Wait())
	out, err := exec.Command("aviion", "debug", "--restore", filepath.Join(cmd.Dir, "guilty.snap"), "-e", "backtrace").Output()
	if first, _, _ := strings.Cut(string(out), "\n"); err != nil || !strings.HasSuffix(first, "at dma-driver.c:83") {
		t.Errorf("%v: %s", err, out)
	}
}

func TestADisplayThatCannotBeOpened(t *testing.T) {
	testenv.Program(t, "aviion-window")
	cmd := exec.Command("aviion", "demo", "hello", "--window")
	cmd.Env = append(os.Environ(), "DISPLAY=nonsense")
	out, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != launch.StatusRefused || bytes.Count(out, []byte("\n")) != 1 || !bytes.Contains(out, []byte("display nonsense")) {
		t.Errorf("%v: %s", cmd.ProcessState, out)
	}
}
