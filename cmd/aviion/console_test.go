//go:build unix

package main

import (
	"bufio"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"aviion/internal/launch"
	"aviion/internal/testdisk"
	"aviion/internal/testenv"
)

// startListening starts a command whose console is on a port, and returns that port.
func startListening(t *testing.T, args ...string) (_ *exec.Cmd, port string) {
	t.Helper()
	cmd := exec.Command("aviion", args...)
	stderr, err := cmd.StderrPipe()
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill() })
	line, _ := bufio.NewReader(stderr).ReadString('\n')
	_, port, found := strings.Cut(strings.TrimSpace(line), "127.0.0.1:")
	if !found {
		t.Fatalf("it said %q", line)
	}
	return cmd, port
}

func dialConsole(t *testing.T, port string) net.Conn {
	t.Helper()
	client, err := net.Dial("tcp", "127.0.0.1:"+port)
	check(t, err)
	t.Cleanup(func() { client.Close() })
	_ = client.SetDeadline(time.Now().Add(30 * time.Second))
	return client
}

func TestConsoleOnATCPPort(t *testing.T) {
	t.Parallel()
	cmd, port := startListening(t, "boot", "--console", "tcp:0")
	client := dialConsole(t, port)
	_, _ = io.WriteString(client, "e fff88018\nhalt\r")
	out, _ := io.ReadAll(client)
	if err := cmd.Wait(); err != nil || !strings.HasPrefix(string(out), "aviion System") || !strings.Contains(string(out), ": 000000a1") {
		t.Errorf("%v, after %q", err, out)
	}
}

func TestConsoleWithNetcat(t *testing.T) {
	t.Parallel()
	nc := testenv.Program(t, "nc")
	cmd, port := startListening(t, "boot", "--console", "tcp:0")
	client := exec.Command(nc, "127.0.0.1", port)
	client.Stdin = strings.NewReader("e fff88018\nhalt\n")
	out, _ := client.Output()
	if err := cmd.Wait(); err != nil || !strings.Contains(string(out), ": 000000a1") || strings.Contains(string(out), "\xff") {
		t.Errorf("%v, after %q", err, out)
	}
}

func TestConsoleWithTelnet(t *testing.T) {
	t.Parallel()
	telnet := testenv.Program(t, "telnet")
	// The disk's kernel prints the code of each key.
	disk := testdisk.File(t, testdisk.Image(t))
	for _, where := range []string{"tcp:0", "telnet:0"} {
		cmd, port := startListening(t, "boot", "--console", where, "--disk", disk, "--snapshot")
		user := startOnTerminal(t, exec.Command(telnet, "127.0.0.1", port))
		converse(user, "", "boots 00000001")
		if where == "tcp:0" {
			converse(user, "a\r", "00000061", "", "0000000d")
		}
		user.AwaitModes(true)
		converse(user, "b", "00000062\r\n", "\r\x03\xe9\xffc", "0000000d\r\n00000003\r\n000000e9\r\n000000ff\r\n00000063\r\n")
		user.Type("q")
		check(t, cmd.Wait())
	}
}

func TestASignalStopsARunWhoseClientDoesNotRead(t *testing.T) {
	t.Parallel()
	chatter := programOf(t, "_start: or.u r2,r0,0x1000\nloop: st.b r2,r2,0\n br loop")
	snapshot := filepath.Join(t.TempDir(), "snapshot")
	cmd, port := startListening(t, "boot", "--machine", "testm88k", "--console", "tcp:0", "--save", snapshot, chatter)
	// It reads enough to know that the guest has started, which then soon fills every buffer.
	_, err := io.CopyN(io.Discard, dialConsole(t, port), 1000)
	check(t, err)
	time.Sleep(500 * time.Millisecond)
	check(t, cmd.Process.Signal(syscall.SIGTERM))
	_ = cmd.Wait()
	if _, err := os.Stat(snapshot); err != nil || cmd.ProcessState.ExitCode() != launch.StatusSignal+int(syscall.SIGTERM) {
		t.Errorf("%v, %v", cmd.ProcessState, err)
	}
}

func TestASignalEndsTheWaitForAClient(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"boot", "debug"} {
		cmd, _ := startListening(t, command, "--machine", "av4300", "--console", "tcp:0")
		check(t, cmd.Process.Signal(syscall.SIGHUP))
		_ = cmd.Wait()
		if cmd.ProcessState.ExitCode() != launch.StatusSignal+int(syscall.SIGHUP) {
			t.Errorf("%s: %v", command, cmd.ProcessState)
		}
	}
}
