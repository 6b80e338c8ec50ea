// Bench times guests under each engine and under their peers, and prints the
// ratios. Run it with "make bench".
package main

import (
	"flag"
	"log"
	"os"
	"slices"
	"strings"
)

const guests = "testdata/guests"

// bench is one run of the benchmarks.
type bench struct {
	aviion, release string
	runs            int
	scratch         string
	peers           []string
	commands        []string
}

func main() {
	log.SetFlags(0)
	var b bench
	flag.IntVar(&b.runs, "runs", 3, "take the median of this many runs")
	flag.StringVar(&b.aviion, "aviion", "bin/aviion", "the emulator")
	flag.StringVar(&b.release, "release", "", "an older build of the emulator, to compare with")
	parts := flag.String("parts", "integer float compiled start commands system", "what to measure; there is also density")
	peers := flag.String("peers", "native qemu-mips interpreter", "what to compare the translator with; there is also gxemul")
	flag.Func("command", "a guest's command line for aviion run, such as \"lua test.lua\"; may be repeated", func(line string) error {
		b.commands = append(b.commands, line)
		return nil
	})
	flag.Parse()
	b.peers = strings.Fields(*peers)
	if err := b.run(strings.Fields(*parts)); err != nil {
		log.Fatal("bench: ", err)
	}
}

var (
	integerPrograms = []string{"integer", "calls", "memory", "bytecode", "compress", "search"}
	floatPrograms   = []string{"float", "solver"}
)

func (b *bench) run(parts []string) (err error) {
	b.scratch, err = os.MkdirTemp("", "aviion-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	known := map[string]func() error{
		"integer":  func() error { return b.programs("integer programs, by GCC", integerPrograms, byGCC) },
		"float":    func() error { return b.programs("floating point, by GCC", floatPrograms, byGCC) },
		"compiled": func() error { return b.programs("integer programs, by aviion cc", integerPrograms, b.byOurCompiler) },
		"start":    b.startUp,
		"commands": b.guestCommands,
		"system":   b.system,
		"density":  b.density,
	}
	for _, name := range parts {
		part := known[name]
		if part == nil {
			return unknownPart(name)
		}
		if err := part(); err != nil {
			return err
		}
	}
	return nil
}

type unknownPart string

func (name unknownPart) Error() string { return "there is no part called " + string(name) }

// engines returns the contenders that are our own: the translator first. args
// follow the subcommand.
func (b *bench) engines(subcommand string, args ...string) []contender {
	with := func(name, binary, engine string) contender {
		return contender{name: name, command: slices.Concat([]string{binary, subcommand, "--engine", engine}, args), required: binary == b.aviion}
	}
	all := []contender{with("translator", b.aviion, "jit")}
	if slices.Contains(b.peers, "interpreter") {
		all = append(all, with("interpreter", b.aviion, "interpreter"))
	}
	if b.release != "" {
		all = append(all, with("release", b.release, "jit"))
	}
	return all
}
