package main

import (
	"archive/tar"
	"bytes"
	"cmp"
	"crypto/md5"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"
)

// These tests need a disk of OpenBSD/aviion, and skip without it. docs/guides/board.md says
// what must be on it. No guest here has a route beyond its own subnet, or uses a name.

const (
	on4300 = "--machine av4300"
	on4600 = "--machine av4600 --cpus 2"
)

// openBSD boots to single-user mode, types some commands, and returns all the output.
// The disk is a copy if the flags start with "copy".
func openBSD(t *testing.T, flags string, commands ...string) string {
	t.Helper()
	disk, kernel := os.Getenv("AVIION_OPENBSD_DISK"), "bsd"
	if strings.Contains(flags, on4600) {
		kernel = "bsd.mp"
	}
	flags, isCopy := strings.CutPrefix(flags, "copy ")
	args := append([]string{"boot", "--disk", disk, "--patience", "2m", "--boot-string", "sd(0,0,0)" + kernel + " -s"}, strings.Fields(flags)...)
	if isCopy {
		image, err := os.ReadFile(disk)
		args[2] = filepath.Join(t.TempDir(), "disk")
		check(t, err, os.WriteFile(args[2], image, 0o600))
	} else {
		args = append(args, "--snapshot")
	}
	args = append(args, "--expect", "for sh: ", "--send", "")
	for _, command := range append([]string{"set +o emacs; PATH=/sbin:/bin:/usr/bin; mount -uw /"}, commands...) {
		args = append(args, "--expect", "# ", "--send", command)
	}
	output, err := exec.CommandContext(t.Context(), "aviion", append(args, "--expect", "# ")...).CombinedOutput()
	if err != nil {
		t.Errorf("%v\n%s", err, output)
	}
	return strings.ReplaceAll(string(output), "\r", "")
}

func needOpenBSD(t *testing.T) {
	t.Helper()
	if os.Getenv("AVIION_OPENBSD_DISK") == "" {
		t.Skip("AVIION_OPENBSD_DISK is not set")
	}
}

func wantLines(t *testing.T, output string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile("(?m)" + pattern).MatchString(output) {
			t.Errorf("%q is not in:\n%s", pattern, output)
		}
	}
}

// sampleFile returns some random bytes, and the pattern of their line from md5.
func sampleFile(size int) (data []byte, sum string) {
	data = make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // it cannot fail
	return data, fmt.Sprintf("^%x$", md5.Sum(data))
}

func TestOpenBSDOnTwoProcessorsIsTheSameOnBothEngines(t *testing.T) {
	needOpenBSD(t)
	dir := t.TempDir()
	var outputs, states []string
	for _, engine := range []string{"jit", "interpreter"} {
		name := filepath.Join(dir, engine)
		flags := fmt.Sprintf("%s --seed 7 --check-patc --engine %s --trace-events fast --trace %[3]s.zst --save %[3]s.snapshot", on4600, engine, name)
		output := openBSD(t, flags, `for n in 1 2 3; do awk "BEGIN { while (i++ < 3000) print i * $n % 997 }" | sort | md5 & done; wait`, "vmstat -s")
		wantLines(t, output, "^cpu0: M88100", "^cpu1: M88100")
		state, err := os.ReadFile(name + ".snapshot")
		check(t, err)
		outputs, states = append(outputs, output), append(states, string(state))
	}
	if outputs[0] != outputs[1] || states[0] != states[1] || strings.Contains(outputs[0], "stale-patc") {
		t.Errorf("the output or the saved state differs, or has a warning:\n%s\n%s", outputs[0], outputs[1])
	}
	outputOf(t, "trace", "verify", "--engine", "interpreter", filepath.Join(dir, "jit.zst"))
	outputOf(t, "trace", "verify", "--engine", "jit", filepath.Join(dir, "interpreter.zst"))
}

func TestOpenBSDPingsAnotherEmulator(t *testing.T) {
	needOpenBSD(t)
	dir := t.TempDir()
	var both sync.WaitGroup
	for n, board := range []string{on4300, on4600} {
		both.Go(func() {
			name, peer := filepath.Join(dir, fmt.Sprint(n)), fmt.Sprint("10.0.2.", 2-n)
			flags := fmt.Sprintf("%s --net socket:%s/cable --pcap %[3]s.pcap --trace-events fast,-mmu --trace %[3]s.zst", board, dir, name)
			// Each waits for the other to be up, and at the end for it to finish.
			output := openBSD(t, flags, fmt.Sprintf("ifconfig le0 10.0.2.%d/24; until ping -nqc1 -w1 %s >/dev/null 2>&1; do sleep 1; done", 1+n, peer),
				[...]string{"nc -nl 7 </dev/null", "until nc -nz 10.0.2.1 7; do sleep 1; done"}[n],
				"ping -nc3 -s1400 "+peer,
				[...]string{"nc -nl 8 </dev/null", "until nc -nz 10.0.2.1 8; do sleep 1; done"}[n])
			wantLines(t, output, "^3 packets transmitted, 3 packets received")
			if capture, _ := os.ReadFile(name + ".pcap"); len(capture) < 6*1400 {
				t.Errorf("the capture has only %d bytes", len(capture))
			}
		})
	}
	both.Wait()
	outputOf(t, "trace", "verify", filepath.Join(dir, "0.zst"))
	outputOf(t, "trace", "verify", filepath.Join(dir, "1.zst"))
}

// TestOpenBSDUserNetwork uses whichever of passt and gvproxy is in PATH.
func TestOpenBSDUserNetwork(t *testing.T) {
	needOpenBSD(t)
	_, noPasst := exec.LookPath("passt")
	if _, noGvproxy := exec.LookPath("gvproxy"); noPasst != nil && noGvproxy != nil {
		t.Skip("neither passt nor gvproxy is installed")
	}
	data, sum := sampleFile(1 << 20)
	for _, board := range []string{on4300, on4600} {
		server, serverPort := listenOnLoopback(t)
		reserved, forwardedPort := listenOnLoopback(t)
		reserved.Close()
		returned := make(chan []byte, 1)
		go func() {
			defer close(returned)
			conn, err := server.Accept()
			if err != nil {
				return
			}
			_, _ = conn.Read(make([]byte, 4096)) // the request
			fmt.Fprintf(conn, "HTTP/1.0 200 OK\r\nContent-Length: %d\r\n\r\n%s", len(data), data)
			conn.Close()
			for t.Context().Err() == nil {
				time.Sleep(500 * time.Millisecond)
				if back := readFromPort(reserved.Addr()); len(back) > 0 {
					returned <- back
					return
				}
			}
		}()
		output := openBSD(t, fmt.Sprintf("%s --net user --forward-in %d:7", board, forwardedPort), "ifconfig le0 10.0.2.15/24",
			fmt.Sprintf("ftp -V -o /file http://10.0.2.2:%d/file; md5 -q /file", serverPort), "nc -nNl 7 </file")
		wantLines(t, output, sum)
		if t.Failed() || !bytes.Equal(<-returned, data) {
			t.Fatal("the file did not come back through the forwarded port")
		}
	}
}

func readFromPort(address net.Addr) []byte {
	conn, err := net.Dial("tcp", address.String())
	if err != nil {
		return nil
	}
	defer conn.Close()
	fmt.Fprintln(conn) // Debian 12's passt completes the guest's handshake only when there is data
	data, _ := io.ReadAll(conn)
	return data
}

func TestOpenBSDTapeAndDirectory(t *testing.T) {
	needOpenBSD(t)
	data, sum := sampleFile(100_000)
	const name = "A-long-name.of.a.File"
	for _, board := range []string{on4300, on4600} {
		dir := t.TempDir()
		var archive bytes.Buffer
		w := tar.NewWriter(&archive)
		check(t, w.WriteHeader(&tar.Header{Name: name, Mode: 0o644, Size: int64(len(data))}))
		_, err := w.Write(data)
		check(t, err, w.Close(), os.WriteFile(dir+"/in.tar", archive.Bytes(), 0o600))
		check(t, os.Mkdir(dir+"/files", 0o700), os.WriteFile(filepath.Join(dir, "files", name), data, 0o600))

		output := openBSD(t, fmt.Sprintf("copy %s --tape %[2]s/in.tar:ro --tape %[2]s/out.tar", board, dir),
			"tar xf /dev/rst0; md5 -q "+name, "tar cf /dev/rst1 "+name)
		wantLines(t, output, sum)
		written, err := os.ReadFile(dir + "/out.tar")
		r := tar.NewReader(bytes.NewReader(written))
		header, errHeader := r.Next()
		if back, errData := io.ReadAll(r); cmp.Or(err, errHeader, errData) != nil || header.Name != name || !bytes.Equal(back, data) {
			t.Errorf("the guest's archive is wrong: %v", cmp.Or(err, errHeader, errData))
		}

		// The file goes from the directory to the second file of a SIMH tape, and back.
		output = openBSD(t, fmt.Sprintf("copy %s --tape %[2]s/out.tap --cdrom %[2]s/files", board, dir),
			"mount_cd9660 /dev/cd0c /mnt; tar cf /dev/nrst0 /etc/rc; tar cf /dev/rst0 -C /mnt "+name,
			"mt -f /dev/nrst0 fsf 1; dd if=/dev/rst0 bs=10k | tar xf -; md5 -q "+name)
		wantLines(t, output, sum)
	}
}
