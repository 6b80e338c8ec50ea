// Package testdisk makes a disk that the AViiON's firmware can boot, with our
// own test kernel on it. kernel.s says what that does.
package testdisk

import (
	_ "embed"
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
)

//go:embed testdata/kernel.s
var source string

// Offsets in the image.
const (
	Label       = 0x1c8
	BootInfo    = 0x1f0
	Program     = 16 * 512 // not the default place
	TextSection = Program + 48
	BootCount   = 600 * 512
)

// Image returns the disk's bytes.
func Image(t testing.TB) []byte {
	t.Helper()
	const signature, entry, headers = 0x1234abcd, 0x7d0000, 48 + 2*44
	text, err := asm.Raw(asm.Options{Text: new(addr.Logical(entry))}, asm.Text("kernel.s", source))
	if err != nil {
		t.Fatal(err)
	}
	image := make([]byte, 1<<20)
	Put(image, Label, signature)
	Put(image, BootInfo, signature, Program/512, 100, 1)
	Put(image, Program, 0x016d<<16|2, 0, 0, 0, 28<<16, 0, 0, 0, 0, entry)
	Put(image, TextSection+8, entry, entry, uint32(len(text)), headers, 0, 0, 0, 0, 0x20)
	Put(image, TextSection+44+8, 0x500000, 0x500000, 16, 0, 0, 0, 0, 0, 0x80)
	copy(image[Program+headers:], text)
	return image
}

// Put stores words in an image.
func Put(image []byte, offset int, words ...uint32) {
	for i, word := range words {
		binary.BigEndian.PutUint32(image[offset+4*i:], word)
	}
}

// File writes an image to a temporary file, and returns its path.
func File(t testing.TB, image []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "disk.img")
	if err := os.WriteFile(path, image, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Boots returns the count that the kernel keeps on the disk at a path.
func Boots(t testing.TB, path string) uint32 {
	t.Helper()
	image, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return binary.BigEndian.Uint32(image[BootCount:])
}
