package ethernet

import (
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"aviion/internal/testenv"
)

func open(t *testing.T, path string, warn func(string)) *Hub {
	t.Helper()
	h, err := Open(path, warn)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(h.Close)
	return h
}

func socketPath(t *testing.T) string {
	dir, err := os.MkdirTemp("", "") // a test's own directory may be too long for a socket
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return filepath.Join(dir, "s")
}

func wantFrame(t *testing.T, h *Hub, want string) {
	t.Helper()
	var got []byte
	testenv.Eventually(t, "a frame", func() bool {
		got = h.Receive()
		return got != nil
	})
	if string(got) != want {
		t.Fatalf("received %q, want %q", got, want)
	}
}

func TestTheHubRepeatsQEMUsStream(t *testing.T) {
	path, warnings := socketPath(t), make(chan string, 1)
	first := open(t, path, func(text string) { warnings <- text })
	second := open(t, path, func(string) {})
	if !first.Listening() || second.Listening() {
		t.Fatal("the first should listen, and the second connect")
	}
	second.Send([]byte("hello"))
	wantFrame(t, first, "hello")

	other, err := net.Dial("unix", path)
	if err != nil {
		t.Fatal(err)
	}
	defer other.Close()
	for _, part := range []string{"\x00\x00", "\x00\x00\x00\x00\x00\x03a", "bc"} { // an empty frame, and one in pieces
		_, _ = io.WriteString(other, part)
	}
	wantFrame(t, first, "abc")
	wantFrame(t, second, "abc")
	first.Send([]byte("de"))
	wantFrame(t, second, "de")
	got := make([]byte, 6)
	if _, err := io.ReadFull(other, got); string(got) != "\x00\x00\x00\x02de" {
		t.Errorf("the stream has %q: %v", got, err)
	}
	_, _ = io.WriteString(other, "GET ")
	if text := <-warnings; !strings.Contains(text, "stream protocol") {
		t.Errorf("the warning is %q", text)
	}
}

func TestAPeerThatDoesNotReadBlocksNothing(t *testing.T) {
	listener, err := net.Listen("unix", socketPath(t))
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	h := open(t, listener.Addr().String(), func(string) {})
	for range 20 * queueLength {
		h.Send(make([]byte, 1500))
	}
	if n := len(h.peers[0].unsent); n > queueLength {
		t.Errorf("%d frames are waiting", n)
	}
}

func TestOnlyADeadSocketIsReplaced(t *testing.T) {
	path := socketPath(t)
	dead, err := net.ListenUnix("unix", &net.UnixAddr{Name: path})
	if err != nil {
		t.Fatal(err)
	}
	dead.SetUnlinkOnClose(false)
	dead.Close()
	if !open(t, path, nil).Listening() {
		t.Error("it does not listen")
	}

	path = socketPath(t)
	if err := os.WriteFile(path, []byte("kept"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err = Open(path, nil)
	if kept, _ := os.ReadFile(path); err == nil || string(kept) != "kept" {
		t.Errorf("got %v, and the file has %q", err, kept)
	}
}

func TestOnlyIPv4LosesItsPadding(t *testing.T) {
	const addresses = "ddddddssssss"
	for frame, want := range map[string]int{addresses + "\x08\x00\x45\x00\x00\x05xpad": 19, addresses + "\x08\x06\x45\x00\x00\x05xpad": 22, addresses + "\x08\x00\x45\x00\x01\x00": 18, "x": 1} {
		if got := len(withoutPadding([]byte(frame))); got != want {
			t.Errorf("%q keeps %d bytes, want %d", frame, got, want)
		}
	}
}

func TestTheUserNetworkSaysWhatItLacks(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	if _, err := (User{}).Start(nil); err == nil || !strings.Contains(err.Error(), "install your system's passt package") {
		t.Errorf("with no helper: %v", err)
	}
	if runtime.GOOS == "windows" {
		return
	}
	for _, name := range []string{"passt", "gvproxy"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\necho \"$*\" >&2\n"), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	_, err := User{Forwards: []Forward{{2222, 22}}}.Start(nil)
	if err == nil || !strings.Contains(err.Error(), " --tcp-ports 127.0.0.1/2222:22\ngvproxy: it did not start: -config ") {
		t.Errorf("with helpers that fail: %v", err)
	}
}
