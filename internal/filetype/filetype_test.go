package filetype_test

import (
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"aviion/internal/filetype"
	"aviion/internal/testenv"
)

// Each sample was made by the format's own tool.
func TestSamples(t *testing.T) {
	for want, names := range map[string]string{
		"a tar archive":                                    "v7.tar ustar.tar gnu.tar pax.tar",
		"a cpio archive":                                   "bin.cpio odc.cpio newc.cpio crc.cpio",
		"a library archive":                                "a.a",
		"a zip archive":                                    "a.zip",
		"a file packed by gzip":                            "a.tgz",
		"a file packed by compress":                        "a.Z",
		"a file packed by bzip2":                           "a.bz2",
		"a file packed by xz":                              "a.xz",
		"a file packed by lzma":                            "a.lzma",
		"a file packed by lz4":                             "a.lz4",
		"a byte-swapped copy of a tar archive":             "ustar.tar.swab",
		"a byte-swapped copy of a cpio archive":            "odc.cpio.swab",
		"a byte-swapped copy of a file packed by compress": "a.Z.swab",
		"a byte-swapped copy of an ELF file":               "elf.swab elf.reversed",
	} {
		for name := range strings.FieldsSeq(names) {
			data, err := os.ReadFile(filepath.Join("testdata", name))
			if got := filetype.Identify(data); err != nil || got.Description != want || got.Advice == "" || !got.Wrapped() {
				t.Errorf("%s is %q (%v), want %s", name, got, err, want)
			}
			for n := range data {
				filetype.Identify(data[:n]) // must not panic
			}
		}
	}
}

func TestOrdinaryFilesAreNotTakenForWrapped(t *testing.T) {
	check := func(name string, data []byte) {
		if got := filetype.Identify(data); got.Wrapped() {
			t.Errorf("%q is taken for %v", name, got)
		}
	}
	// The second is an instruction that starts with the magic number of a binary cpio archive.
	for _, start := range []string{"", "\x71\xc7\x00\x01", "BZh: br BZh\n", "070707 is octal\n"} {
		check(start, append([]byte(start), make([]byte, 1024)...))
	}
	random, noise := rand.NewChaCha8([32]byte{}), make([]byte, 512)
	for range 1000 {
		_, _ = random.Read(noise)
		check("noise", noise)
	}
	err := filepath.WalkDir(testenv.Guest(t, "."), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(path, ".gz") {
			return err
		}
		data, err := os.ReadFile(path)
		check(path, data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
