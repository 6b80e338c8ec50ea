package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func listenOnLoopback(t *testing.T) (_ net.Listener, port int) {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { l.Close() })
	return l, l.Addr().(*net.TCPAddr).Port
}

func TestForwardedPortsAreTracedAndVerifyWithNoNetwork(t *testing.T) {
	t.Parallel()
	server, outPort := listenOnLoopback(t)
	go func() {
		if conn, err := server.Accept(); err == nil {
			text, _ := io.ReadAll(conn)
			fmt.Fprintf(conn, "%s and %d", text, strings.Count(string(text), "HELLO"))
			conn.Close()
		}
	}()
	reserved, inPort := listenOnLoopback(t)
	trace := filepath.Join(t.TempDir(), "trace")
	args := []string{"run", "--trace", trace, "--forward-in", fmt.Sprint(inPort, ":7"), "--forward-out", fmt.Sprint("9:", outPort), "testdata/proxy.c"}
	if output, _ := exec.Command("aviion", args...).CombinedOutput(); !strings.Contains(string(output), "cannot forward the host's port") {
		t.Errorf("with the port in use: %s", output)
	}
	reserved.Close()
	cmd := exec.CommandContext(t.Context(), "aviion", args...)
	output, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	_, err = bufio.NewReader(output).ReadString('\n')
	check(t, err)

	client, err := net.Dial("tcp", reserved.Addr().String())
	check(t, err)
	defer client.Close()
	_, err = io.WriteString(client, strings.Repeat("hello", 30000))
	check(t, err)
	check(t, client.(*net.TCPConn).CloseWrite())
	answer, err := io.ReadAll(client)
	if string(answer) != strings.Repeat("HELLO", 30000)+" AND 30000" {
		t.Errorf("the answer has %d bytes: %v", len(answer), err)
	}
	check(t, cmd.Wait())
	server.Close()
	outputOf(t, "trace", "verify", trace)
}

// answerEach serves clients one by one, and sends on the channel the line that each one asked.
// If hold is set, it keeps each connection open after the answer.
func answerEach(t *testing.T, hold bool) (flag string, questions chan string) {
	server, port := listenOnLoopback(t)
	questions = make(chan string, 10)
	go func() {
		for conn, err := server.Accept(); err == nil; conn, err = server.Accept() {
			line, _ := bufio.NewReader(conn).ReadString('\n')
			questions <- line
			fmt.Fprintln(conn, "answer")
			if hold {
				_, _ = io.Copy(io.Discard, conn)
			}
			conn.Close()
		}
	}()
	return fmt.Sprint("--forward-out=9:", port), questions
}

func TestAPortThatIsRefusedOrNotForwarded(t *testing.T) {
	t.Parallel()
	closed, port := listenOnLoopback(t)
	closed.Close()
	for flag, want := range map[string]string{
		fmt.Sprint("--forward-out=9:", port):  "read: Connection reset\n",
		fmt.Sprint("--forward-out=10:", port): "connect: Connection refused\n",
	} {
		if output, _ := exec.Command("aviion", "run", flag, "testdata/client.c").CombinedOutput(); string(output) != want {
			t.Errorf("%s gave %q", flag, output)
		}
	}
}

func TestBadForwardsAreRefusedByName(t *testing.T) {
	t.Parallel()
	for _, flag := range []string{"--forward-in", "--forward-out"} {
		for _, value := range []string{"", "0", "65536", "80:", ":80", "80:0", "1:2:3", "-1", "http"} {
			output, err := exec.Command("aviion", "run", flag+"="+value, "testdata/client.c").CombinedOutput()
			if err == nil || !strings.Contains(string(output), flag) || !strings.Contains(string(output), "from 1 to 65535") {
				t.Errorf("%s=%s gave %q", flag, value, output)
			}
		}
	}
}

func TestReverseExecutionSendsNothingTwice(t *testing.T) {
	t.Parallel()
	flag, questions := answerEach(t, false)
	cmd := exec.Command("aviion", "debug", flag, "testdata/client.c")
	cmd.Stdin = strings.NewReader("break connect\nbreak _exit\ncontinue\ncontinue\nreverse-continue\ncontinue\nprint $r2 + 700\ncontinue\n")
	output, err := cmd.CombinedOutput()
	if err != nil || strings.Count(string(output), "Breakpoint 2,") != 2 || strings.Count(string(output), "answer\n") != 1 || !strings.Contains(string(output), "700") {
		t.Errorf("%v\n%s", err, output)
	}
	if len(questions) != 1 {
		t.Errorf("the server had %d clients", len(questions))
	}
}
