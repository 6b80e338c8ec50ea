package asm_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
	"aviion/cpu/m88k/isa"
	"aviion/internal/testenv"
	"aviion/object"
)

// sampleWords returns each row with its least, its greatest and some random operands.
func sampleWords() (words []uint32) {
	random := rand.New(rand.NewPCG(88, 100))
	for _, row := range isa.Rows() {
		for trial := range 20 {
			var values []int32
			for _, o := range row.Operands {
				least, greatest := o.Range()
				values = append(values, []int32{least, greatest, least + random.Int32N(greatest-least+1)}[min(trial, 2)])
			}
			words = append(words, row.Encode(values...))
		}
	}
	return words
}

func TestEveryRowSurvivesDisassembly(t *testing.T) {
	const base = 0x10200
	want := sampleWords()
	var lines []string
	for i, word := range want {
		lines = append(lines, isa.Disassemble(word, addr.Logical(base+4*i)))
	}
	source := strings.Join(lines, "\n")
	for _, text := range []string{source, strings.ToUpper(source)} {
		got, err := asm.Words(base, text)
		if err != nil || len(got) != len(want) {
			t.Fatalf("%d words of %d: %v", len(got), len(want), err)
		}
		for i := range want {
			if got[i] != want[i] {
				t.Errorf("%s is %08x, want %08x", lines[i], got[i], want[i])
			}
		}
	}
}

// The guests' executables start with what GNU as made of these sources.
func TestRuntimeEqualsGNU(t *testing.T) {
	for source, program := range map[string]string{"rt/start-bare.s": "bare/hello", "rt/start-user.s": "user/process"} {
		gnu, err := object.ReadFile(testenv.Guest(t, program))
		if err != nil {
			t.Fatal(err)
		}
		text, err := os.ReadFile(testenv.Guest(t, source))
		if err != nil {
			t.Fatal(err)
		}
		// The rest of the program is only its addresses.
		var rest strings.Builder
		for _, s := range gnu.Symbols() {
			if slices.Contains([]string{"main", "errno", "second_result"}, s.Name) {
				rest.WriteString(".globl " + s.Name + "\n" + s.Name + " = " + s.Address.String() + "\n")
			}
		}
		ours, err := asm.Raw(asm.Options{}, asm.Source{Name: source, Data: text}, asm.Text("rest", rest.String()))
		if err != nil || len(ours) < 64 || !bytes.HasPrefix(gnu.Segments[0].Data, ours) {
			t.Errorf("%s: %v\n%x", source, err, ours)
		}
	}
}
