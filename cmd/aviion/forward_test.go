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
