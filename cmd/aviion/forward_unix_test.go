//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

// saveAfterOneLine stops a run once it has printed a line, and returns its snapshot.
func saveAfterOneLine(t *testing.T, args ...string) string {
	snapshot := filepath.Join(t.TempDir(), "snapshot")
	cmd := exec.CommandContext(t.Context(), "aviion", append([]string{"run", "--save", snapshot}, args...)...)
	output, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	_, err = bufio.NewReader(output).ReadString('\n')
	check(t, err)
	check(t, cmd.Process.Signal(syscall.SIGTERM))
	_ = cmd.Wait()
	return snapshot
}

func TestRestoringResetsAForwardedConnection(t *testing.T) {
	t.Parallel()
	flag, questions := answerEach(t, true)
	snapshot := saveAfterOneLine(t, flag, "testdata/client.c")
	for _, args := range [][]string{{"run", "--restore", snapshot}, {"run", "--restore", snapshot, flag}} {
		if output, _ := exec.Command("aviion", args...).CombinedOutput(); string(output) != "read: Connection reset\n" {
			t.Errorf("%v gave %q", args, output)
		}
	}
	if len(questions) != 1 {
		t.Errorf("the server had %d clients", len(questions))
	}
}

func TestARestoredServerTakesNewForwards(t *testing.T) {
	t.Parallel()
	freePort := func() int {
		l, port := listenOnLoopback(t)
		l.Close()
		return port
	}
	snapshot := saveAfterOneLine(t, fmt.Sprintf("--forward-in=%d:7", freePort()), "testdata/proxy.c")
	out, _ := answerEach(t, false)
	port := freePort()
	cmd := exec.CommandContext(t.Context(), "aviion", "run", "--restore", snapshot, fmt.Sprintf("--forward-in=%d:7", port), out)
	check(t, cmd.Start())
	var client net.Conn
	err := io.EOF
	for tries := 0; err != nil && tries < 3000; tries++ { // until it listens
		time.Sleep(10 * time.Millisecond)
		client, err = net.Dial("tcp", fmt.Sprint("127.0.0.1:", port))
	}
	check(t, err)
	defer client.Close()
	fmt.Fprintln(client, "question")
	check(t, client.(*net.TCPConn).CloseWrite())
	if answer, err := io.ReadAll(client); string(answer) != "ANSWER\n" {
		t.Errorf("got %q: %v", answer, err)
	}
	check(t, cmd.Wait())
}
