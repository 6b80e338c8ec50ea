package tcpport

import (
	"io"
	"net"
	"strings"
	"testing"
	"time"
)

func TestClientsComeAndGo(t *testing.T) {
	p, err := Listen("0")
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	if !strings.HasPrefix(p.Address(), "127.0.0.1:") {
		t.Fatalf("it listens on %s", p.Address())
	}
	expect := func(from io.Reader, want string) {
		t.Helper()
		got := make([]byte, len(want))
		if _, err := io.ReadFull(from, got); string(got) != want {
			t.Fatalf("got %q, %v, want %q", got, err, want)
		}
	}
	_, _ = io.WriteString(p, "early")
	for _, waiting := range []string{"early", ""} {
		client, err := net.Dial("tcp", p.Address())
		if err != nil {
			t.Fatal(err)
		}
		_ = client.SetDeadline(time.Now().Add(30 * time.Second))
		_, _ = io.WriteString(client, "in\xff\x00")
		_ = client.(*net.TCPConn).CloseWrite()
		expect(p, "in\xff\x00")
		_, _ = io.WriteString(p, "out")
		expect(client, waiting+"out")
		client.Close()
	}
}
