package input_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"

	"aviion/internal/input"
)

func pack(t testing.TB, method string, data []byte) []byte {
	t.Helper()
	var packed bytes.Buffer
	var w io.WriteCloser = gzip.NewWriter(&packed)
	if method == "zstd" {
		w, _ = zstd.NewWriter(&packed)
	}
	if _, err := w.Write(data); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func TestCompression(t *testing.T) {
	want := bytes.Repeat([]byte("the same whatever the name\n"), 100)
	path := filepath.Join(t.TempDir(), "été 1990.txt")
	forms := map[string][]byte{"plain": want}
	for n := range byte(16) {
		skippable := []byte{0x50 + n, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 'h', 'i'}
		forms[fmt.Sprint("skippable frame ", n)] = slices.Concat(skippable, pack(t, "zstd", want[:99]), skippable, pack(t, "zstd", want[99:]), skippable)
	}
	for _, method := range []string{"gzip", "zstd"} {
		for _, pad := range []string{"", "\x00", "\r\n", strings.Repeat("\x00", 1000), strings.Repeat("\x1a", 99), "\xff\xff\xff\xff"} {
			name := fmt.Sprintf("%s and %.4q", method, pad)
			forms[name] = append(pack(t, method, want), pad...)
			forms[name+", twice"] = slices.Concat(pack(t, method, want[:99]), []byte(pad), pack(t, method, want[99:]), []byte(pad))
		}
	}
	for name, stored := range forms {
		if err := os.WriteFile(path, stored, 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := input.ReadFile(path, len(want)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: %d bytes, %v", name, len(got), err)
		}
		if _, err := input.ReadFile(path, 1024); err == nil || err.Error() != path+": larger than the limit of 1 KiB" {
			t.Errorf("%s, beyond the limit: %v", name, err)
		}
	}
	for _, method := range []string{"gzip", "zstd"} {
		packed := pack(t, method, want)
		for n := 4; n < len(packed); n++ {
			if _, err := input.Decompress("f", packed[:n], 1<<20); err == nil || !strings.HasPrefix(err.Error(), "f: the "+method+" data is truncated") {
				t.Errorf("%d bytes of %s: %v", n, method, err)
			}
		}
		if _, err := input.Decompress("f", append(packed, "\x00\x00 more than padding"...), 1<<20); err == nil || !strings.HasPrefix(err.Error(), "f: the "+method+" data is damaged") {
			t.Errorf("%s and then text: %v", method, err)
		}
	}
}

func TestEachKindOfZstdBlock(t *testing.T) {
	noise := make([]byte, 300_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	want := slices.Concat(noise, make([]byte, 300_000), bytes.Repeat(noise[:999], 300))
	if got, err := input.Decompress("f", append(pack(t, "zstd", want), 0), len(want)); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%d bytes, %v", len(got), err)
	}
}

func TestNotAFile(t *testing.T) {
	dir := t.TempDir()
	if _, err := input.ReadFile(dir, 1); err == nil || err.Error() != dir+": is a directory" {
		t.Error(err)
	}
	missing := filepath.Join(dir, "missing")
	if _, err := input.ReadFile(missing, 1); err == nil || !strings.HasPrefix(err.Error(), missing+": ") {
		t.Error(err)
	}
}

func lines(r io.Reader) (list []string, err error) {
	l := input.NewLines("f", r)
	for _, line := range l.All() {
		list = append(list, line)
	}
	return list, l.Err()
}

func TestLines(t *testing.T) {
	const text = "one\n\ncafé\n"
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		s, _ := unicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		return s
	}
	for _, stored := range []string{
		text, "one\r\n\r\ncafé\r\n", "one\r\rcafé\r", "one\n\ncafé", "\ufeff" + text, "one\n\ncaf\xe9\n", "one\n\ncafé\x1a\x1a",
		utf16(unicode.BigEndian, unicode.UseBOM), utf16(unicode.LittleEndian, unicode.UseBOM),
		utf16(unicode.BigEndian, unicode.IgnoreBOM), utf16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		for _, r := range []io.Reader{strings.NewReader(stored), iotest.OneByteReader(strings.NewReader(stored))} {
			if got, err := lines(r); err != nil || !slices.Equal(got, []string{"one", "", "café"}) {
				t.Errorf("%q gives %q, %v", stored, got, err)
			}
		}
	}
	longest := strings.Repeat("x", input.MaxLine)
	if got, err := lines(strings.NewReader(longest + "\r\n" + longest + longest)); len(got) != 1 || err == nil || !strings.HasPrefix(err.Error(), "f:2: the line is longer") {
		t.Errorf("%d lines, %v", len(got), err)
	}
}

func TestNumber(t *testing.T) {
	for _, text := range []string{"4096", "04096", "0x1000", "0X1000", "$1000", " 0o10000 ", "0b1000000000000"} {
		if n, err := input.Number(text, 32); n != 4096 || err != nil {
			t.Errorf("%q is %d, %v", text, n, err)
		}
	}
	for _, text := range []string{"", "$", "0x", "-1", "+1", "1e3", "12k", "0x100000000"} {
		if n, err := input.Number(text, 32); err == nil {
			t.Errorf("%q is %d", text, n)
		}
	}
}

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{`café "x"`: `café "x"`, "\x1b[2J\n": `\x1b[2J\n`, "\x9b\u009b": `\x9b\u009b`} {
		if got := input.Printable(text); got != want {
			t.Errorf("%q gives %s", text, got)
		}
	}
}
