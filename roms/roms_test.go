package roms

import (
	"bytes"
	"os"
	"testing"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
)

func TestImageIsWhatTheSourceGives(t *testing.T) {
	source, err := os.ReadFile("av4300/scm.s")
	if err != nil {
		t.Fatal(err)
	}
	options := asm.Options{Files: os.DirFS("av4300"), Text: new(addr.Logical(Base))}
	image, err := asm.Raw(options, asm.Source{Name: "scm.s", Data: source})
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(image, AV4300()) {
		t.Error("av4300.bin is out of date: run go generate ./roms")
	}
}
