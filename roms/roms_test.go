package roms

import (
	"bytes"
	"os"
	"testing"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
)

func TestImagesAreWhatTheSourcesGive(t *testing.T) {
	for name, embedded := range map[string][]byte{"av4300": AV4300(), "av4600": AV4600()} {
		source, err := os.ReadFile("scm/" + name + ".s")
		if err != nil {
			t.Fatal(err)
		}
		options := asm.Options{Files: os.DirFS("scm"), Text: new(addr.Logical(Base))}
		image, err := asm.Raw(options, asm.Source{Name: name + ".s", Data: source})
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(image, embedded) {
			t.Errorf("%s.bin is out of date: run go generate ./roms", name)
		}
	}
}
