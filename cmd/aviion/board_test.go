//go:build unix

package main

import (
	"os/exec"
	"strings"
	"testing"

	"aviion/internal/launch"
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
		end(cmd, user, ending)
		if ending == "\x1d" && user.Sees("(aviion) ") {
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
	leaves(t, cmd, user, launch.StatusHalted)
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
