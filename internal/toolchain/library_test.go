package toolchain_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"aviion/internal/libc"
	"aviion/internal/testenv"
	"aviion/internal/toolchain"
)

func TestTheLibraryMatchesItsSources(t *testing.T) {
	t.Parallel()
	guest := os.DirFS(filepath.Join(testenv.Root(t), "guest"))
	archives, err := toolchain.BuildLibrary(guest, func(line string) { t.Error(line) })
	if err != nil {
		t.Fatal(err)
	}
	for _, part := range libc.Parts() {
		if !bytes.Equal(archives[part], part.Archive()) {
			t.Errorf("%s is out of date: run make libc", part.FileName())
		}
	}
}
