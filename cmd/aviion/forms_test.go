package main

import (
	"bytes"
	"compress/gzip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"aviion/internal/testenv"
)

// form is a way in which people have a file. Packages input and object try many
// more: here it is seen that each command reads through them.
type form func([]byte) []byte

func paddedGzip(data []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(data)
	_ = w.Close()
	return append(packed.Bytes(), "\x1a\x1a\x1a"...)
}

func paddedZstd(data []byte) []byte {
	w, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
	return append(w.EncodeAll(data, nil), make([]byte, 512)...)
}

func fromPowerShell(data []byte) []byte {
	data, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n")))
	return data
}

func fromNotepad(data []byte) []byte {
	return append([]byte("\ufeff"), bytes.ReplaceAll(bytes.TrimSpace(data), []byte("\n"), []byte("\r\n\r\n"))...)
}

func inLatin1(data []byte) []byte {
	data, _ = charmap.ISO8859_1.NewEncoder().Bytes(data)
	return data
}

func TestEachCommandTakesFilesAsPeopleHaveThem(t *testing.T) {
	t.Parallel()
	const name, greeting = "été 1990", "hello from an 88100\n"
	dir, hello := t.TempDir(), testenv.Guest(t, "user/hello")
	aviion := func(line string, stdin []byte) string {
		cmd := exec.Command("aviion")
		for word := range strings.FieldsSeq(line) {
			cmd.Args = append(cmd.Args, strings.NewReplacer("FILE", name, "HELLO", hello).Replace(word))
		}
		cmd.Dir, cmd.Stdin = dir, bytes.NewReader(stdin)
		out, _ := cmd.CombinedOutput()
		return string(out)
	}
	for file, text := range map[string]string{
		"exec.s":    "_start: ld r2,r3,4\n addu r3,r3,4\n or r4,r0,0\n or r9,r0,8\n tb0 0,r0,450\n",
		"text.s":    "; café\n STRING \"abc\"\n BYTE $4A,0X4b\n",
		"include.s": `include "` + name + `"`,
		"script":    "# café\nprint $1000\nPRINT 4096 + 0X1000\n",
		"case":      "# café\ncommand: demo hello\nstatus: 0\noutput: Hello from an MC88100, by way of two MC88200s.\n",
	} {
		check(t, os.WriteFile(filepath.Join(dir, file), []byte(text), 0o666))
	}
	for _, line := range []string{
		"asm -o exec exec.s", "asm --raw -o rom exec.s", "demo dma --export .",
		"run --memory 1M --max-instructions 20 --save snapshot HELLO", "run --trace trace HELLO",
	} {
		aviion(line, nil)
	}

	packed, text := []form{paddedGzip, paddedZstd}, []form{fromPowerShell, fromNotepad, inLatin1}
	for _, c := range []struct {
		command, file, want string
		forms               []form
	}{
		{"run FILE", hello, greeting, packed},
		{"run exec FILE", hello, greeting, packed},
		{"boot --machine testm88k FILE", testenv.Guest(t, "bare/hello"), greeting, packed},
		{"disasm --symbol main FILE", hello, "main:", packed},
		{"run --memory 1M --driver FILE dma", "dma.o", "Every byte is right", packed},
		{"boot --rom FILE --max-instructions 3", "rom", "at 0xffc0000c", packed},
		{"run --restore FILE", "snapshot", greeting, packed},
		{"asm --raw -o /dev/stdout FILE", "text.s", "abcJK", append(text, paddedZstd)},
		{"asm --raw -o /dev/stdout include.s", "text.s", "abcJK", append(text, paddedGzip)},
		{"debug --memory 1M --script FILE HELLO", "script", "4096 = 0x1000\n8192 = 0x2000\n", text},
		{"debug --memory 1M HELLO", "script", "4096 = 0x1000\n8192 = 0x2000\n", text},
		{"test FILE", "case", "1 passed", text},
		{"trace verify FILE", "trace", "equal: ", []form{fromPowerShell, paddedZstd}},
		{"trace diff - trace", "trace", "equal: ", []form{fromNotepad, paddedGzip}},
	} {
		if !filepath.IsAbs(c.file) {
			c.file = filepath.Join(dir, c.file)
		}
		clean, err := os.ReadFile(c.file)
		for i, form := range c.forms {
			check(t, err, os.WriteFile(filepath.Join(dir, name), form(clean), 0o777))
			if out := aviion(c.command, form(clean)); !strings.Contains(out, c.want) {
				t.Errorf("aviion %s, with form %d: %q", c.command, i, out)
			}
		}
	}
}
