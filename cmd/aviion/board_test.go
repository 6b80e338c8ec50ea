//go:build unix

package main

import (
	"bufio"
	"io"
	"net"
	"os/exec"
	"strings"
	"testing"
	"time"

	"aviion/internal/testdisk"
	"aviion/internal/testenv"
)

func TestBootOnATerminal(t *testing.T) {
	t.Parallel()
	disk := testdisk.File(t, testdisk.Image(t))
	for ending, want := range map[string]int{"q": 0, "\x1d": 0, "SIGTERM": 128 + 15} {
		cmd := exec.Command("aviion", "boot", "--disk", disk, "--snapshot")
		user := startOnTerminal(t, cmd)
		user.Sees("boots 00000001")
		user.Type("\x03\x1a\r")
		user.Sees("00000003\r\n0000001a\r\n0000000d\r\n")
		if end(cmd, user, ending); ending == "\x1d" && user.Sees("(aviion) ") {
			user.Type("quit\r")
		}
		leaves(t, cmd, user, want)
	}
}

func TestTheEscapeKeyLeavesAGuestThatDoesNotListen(t *testing.T) {
	t.Parallel()
	cmd := exec.Command("aviion", "boot", "--escape", "^a", "--send", "d 2000 60420001 c3ffffff", "--send", "g 2000")
	user := startOnTerminal(t, cmd)
	user.Sees("g 2000")
	user.Type("more than the FIFO holds\x01")
	user.Sees("(aviion) ")
	user.Type("quit\r")
	leaves(t, cmd, user, 0)
}

func TestAClosedPipeLeavesTheTerminalAsItWas(t *testing.T) {
	t.Parallel()
	user := testenv.NewTerminal(t)
	cmd := exec.Command("aviion", "boot")
	cmd.Stdin = user.TTY
	stdout, err := cmd.StdoutPipe()
	check(t, err)
	stdout.Close()
	check(t, cmd.Start())
	leaves(t, cmd, user, statusHalted)
}

func TestADiskHasOneWriterAndSurvivesItsDeath(t *testing.T) {
	t.Parallel()
	disk := testdisk.File(t, testdisk.Image(t))
	cmd := exec.Command("aviion", "boot", "--disk", disk)
	startOnTerminal(t, cmd).Sees("boots")
	for _, name := range []string{disk, disk + ":ro"} {
		if out, _ := exec.Command("aviion", "boot", "--disk", name).CombinedOutput(); string(out) != "aviion: "+disk+": in use by another program\n" {
			t.Errorf("a second emulator said %q", out)
		}
	}
	_ = cmd.Process.Kill()
	_ = cmd.Wait()
	if out, err := exec.Command("aviion", "boot", "--disk", disk, "--send", "q").Output(); err != nil || !strings.Contains(string(out), "boots 00000002") {
		t.Errorf("after the kill: %v, %s", err, out)
	}
}

func TestConsoleOnATCPPort(t *testing.T) {
	t.Parallel()
	cmd := exec.Command("aviion", "boot", "--console", "tcp:0")
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	check(t, err)
	defer func() { _ = cmd.Process.Kill() }()
	line, _ := bufio.NewReader(stderr).ReadString('\n')
	_, port, _ := strings.Cut(strings.TrimSpace(line), "127.0.0.1:")
	client, err := net.Dial("tcp", "127.0.0.1:"+port)
	if err != nil {
		t.Fatalf("%q: %v", line, err)
	}
	defer client.Close()
	_ = client.SetDeadline(time.Now().Add(30 * time.Second))
	_, _ = io.WriteString(client, "e fff88018\r\nhalt\r")
	out, _ := io.ReadAll(client)
	if err := cmd.Wait(); err != nil || !strings.HasPrefix(string(out), "aviion System") || !strings.Contains(string(out), ": 000000a1") {
		t.Errorf("%v, after %q", err, out)
	}
}
