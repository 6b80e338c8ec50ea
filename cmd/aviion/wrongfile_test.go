package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"aviion/internal/launch"
	"aviion/internal/testdisk"
	"aviion/internal/testenv"
)

func sampleOfType(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(testenv.Root(t), "internal", "filetype", "testdata", name))
	check(t, err)
	return data
}

// runOnFile runs a command line in which "file" holds some data, and checks that it still does afterwards.
func runOnFile(t *testing.T, line string, data []byte) (output string, status int) {
	t.Helper()
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "file"), data, 0o777), os.WriteFile(filepath.Join(dir, "include.s"), []byte(`include "file"`), 0o666))
	cmd := exec.Command("aviion")
	for word := range strings.FieldsSeq(line) {
		cmd.Args = append(cmd.Args, strings.ReplaceAll(word, "HELLO", testenv.Guest(t, "user/hello")))
	}
	cmd.Dir = dir
	out, _ := cmd.CombinedOutput()
	if after, err := os.ReadFile(filepath.Join(dir, "file")); !bytes.Equal(after, data) {
		t.Errorf("aviion %s changed the file (%v)", line, err)
	}
	return string(out), cmd.ProcessState.ExitCode()
}

func TestEachCommandNamesAWrongFile(t *testing.T) {
	t.Parallel()
	const boot = "boot --max-instructions 1000 "
	launcher := programOf(t, "_start: ld r2,r3,4\n addu r3,r3,4\n or r4,r0,0\n or r9,r0,8\n tb0 0,r0,450\n or r9,r0,9\n tb0 0,r0,450\n")
	unpacking := []string{
		"run file", "run " + launcher + " file", "run --driver file", "run --restore file", "disasm file",
		boot + "file", boot + "--load-address 0 file", boot + "--rom file",
		"asm -o out file", "asm -o out include.s", "debug --script file HELLO", "test file", "trace verify file",
	}
	all := append([]string{boot + "--disk file", boot + "--cdrom file", boot + "--nvram file"}, unpacking...)
	for _, c := range []struct {
		sample, want string
		commands     []string
	}{
		{"v7.tar", "a tar archive", all},
		{"odc.cpio", "a cpio archive", all},
		{"a.Z", "unpack it with uncompress", all},
		{"a.bz2", "unpack it with bzip2 -d", all},
		{"elf.swab", "dd conv=swab", unpacking},
		{"a.tgz", "a tar archive, inside a gzip file: extract its files with tar -xf", unpacking},
		{"a.iso.gz", "attach it with --cdrom", unpacking},
	} {
		for _, line := range c.commands {
			if out, status := runOnFile(t, line, sampleOfType(t, c.sample)); status == 0 || status == launch.StatusLimit || !strings.Contains(out, c.want) {
				t.Errorf("aviion %s, with %s: status %d, %q", line, c.sample, status, out)
			}
		}
	}
}

func TestAnExecutableIsNamedInThePlaceOfAnotherFile(t *testing.T) {
	t.Parallel()
	hello, err := os.ReadFile(testenv.Guest(t, "user/hello"))
	check(t, err)
	for _, line := range []string{
		"run --restore file", "boot --nvram file", "asm -o out include.s", "debug --script file HELLO", "test file", "trace verify file",
	} {
		if out, status := runOnFile(t, line, hello); status == 0 || !strings.Contains(out, "but an ELF file") {
			t.Errorf("aviion %s: status %d, %q", line, status, out)
		}
	}
}

func TestAnArchiveCanBeASecondDisk(t *testing.T) {
	t.Parallel()
	line := "boot --send q --disk " + testdisk.File(t, testdisk.Image(t)) + " --disk file"
	if out, status := runOnFile(t, line, sampleOfType(t, "ustar.tar")); status != 0 || !strings.Contains(out, "boots 00000001") {
		t.Errorf("status %d, %q", status, out)
	}
	// A compressed file is refused even when it has the size of an NVRAM dump.
	packed := append(sampleOfType(t, "a.tgz"), make([]byte, 2048)...)[:2048]
	for _, line := range []string{line, "boot --nvram file"} {
		if out, status := runOnFile(t, line, packed); status != launch.StatusRefused || !strings.Contains(out, "gzip -d") {
			t.Errorf("aviion %s: status %d, %q", line, status, out)
		}
	}
}
