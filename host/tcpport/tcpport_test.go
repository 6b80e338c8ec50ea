package tcpport

import (
	"io"
	"net"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"aviion/internal/testenv"
)

func open(t *testing.T, listen func(string) (*Port, error)) *Port {
	t.Helper()
	p, err := listen("0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { p.Close() })
	if !strings.HasPrefix(p.Address(), "127.0.0.1:") {
		t.Fatalf("it listens on %s", p.Address())
	}
	return p
}

func dial(t *testing.T, p *Port) *net.TCPConn {
	t.Helper()
	conn, err := net.Dial("tcp", p.Address())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(30 * time.Second))
	return conn.(*net.TCPConn)
}

func expect(t *testing.T, from io.Reader, want string) {
	t.Helper()
	got := make([]byte, len(want))
	if _, err := io.ReadFull(from, got); string(got) != want {
		t.Fatalf("got %.80q, %v, want %.80q", got, err, want)
	}
}

func TestAClientThatHasStoppedSendingStillGetsOutput(t *testing.T) {
	p := open(t, Listen)
	_, _ = io.WriteString(p, "early")
	client := dial(t, p)
	_, _ = io.WriteString(client, "in\xff\x00")
	_ = client.CloseWrite()
	expect(t, p, "in\xff\x00")
	_, _ = io.WriteString(p, "out\xff")
	expect(t, client, "earlyout\xff")
}

func TestOutputAfterAClientLeavesWaitsForTheNext(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells exactly what a client has received")
	}
	p := open(t, Listen)
	for _, writes := range [][]string{{"one write"}, {"several", " writes", " in turn"}, {strings.Repeat("much", 100_000)}, nil} {
		client := dial(t, p)
		_, _ = io.WriteString(p, "seen")
		expect(t, client, "seen")
		client.Close()
		for _, text := range writes {
			_, _ = io.WriteString(p, text)
			testenv.Eventually(t, "the write", func() bool { return p.Backlog() == 0 })
		}
		client = dial(t, p)
		expect(t, client, strings.Join(writes, ""))
		// Its key shows that the port has moved on to this client.
		_, _ = io.WriteString(client, "k")
		expect(t, p, "k")
		client.Close()
	}
}

func TestAClientThatStopsReadingBlocksNothingAndLosesNothing(t *testing.T) {
	p := open(t, Listen)
	client := dial(t, p)
	<-p.Connected()
	text := strings.Repeat("0123456789", 1<<20)
	_, _ = io.WriteString(p, text)
	if p.Backlog() == 0 {
		t.Error("nothing is waiting")
	}
	expect(t, client, text)
	_, _ = io.WriteString(p, text) // and Close must still return
}

func TestTelnet(t *testing.T) {
	const offer = "\xff\xfb\x01\xff\xfb\x03\xff\xfb\x00\xff\xfd\x00"
	for name, c := range map[string]struct{ sent, keys, reply string }{
		"nc":                    {"a\nb\r\n\xff\xfd\x01", "a\nb\r\n\xff\xfd\x01", ""},
		"nc on a raw terminal":  {"a\rb\r\n", "a\rb\r\n", ""},
		"binary data":           {"\xff\xff\xfd\r\x00", "\xff\xff\xfd\r\x00", ""},
		"a silent telnet":       {"a\r\n\xff\xfd\x01\xff\xfb\x00b\r\x00c\r\r\xff\xff", "a\rb\rc\r\r\xff", offer},
		"other options":         {"\xff\xfd\x05\xff\xfb\x18\xff\xfc\x20a", "a", offer + "\xff\xfc\x05\xff\xfe\x18"},
		"a subnegotiation":      {"\xff\xfa\x1f\x00\xff\xff\xf0\x18\xff\xf0a", "a", offer},
		"Ctrl-C in a line mode": {"\xff\xf4\xff\xfd\x06", "\x03", offer + "\xff\xfc\x06"},
	} {
		for _, size := range []int{1, len(c.sent)} {
			var server telnet
			var keys, reply string
			for data := range slices.Chunk([]byte(c.sent), size) {
				k, r := server.decode(data)
				keys, reply = keys+string(k), reply+string(r)
			}
			if keys != c.keys || reply != c.reply {
				t.Errorf("%s, in reads of %d: keys %q, reply %q", name, size, keys, reply)
			}
		}
	}
	p := open(t, ListenTelnet)
	_, _ = io.WriteString(p, "a\xffb")
	expect(t, dial(t, p), offer+"a\xff\xffb")
}
