// Bench times the benchmark guests under each engine, under GXemul and compiled
// natively, and prints the ratios. Run it with "make bench".
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/creack/pty"
)

const guests = "testdata/guests"

// The implementations that are compared.
const (
	native = iota
	gxemul
	interpreter
	translator
	implementations
)

// times are one program's medians in seconds. NaN stands for a missing peer.
type times [implementations]float64

func main() {
	log.SetFlags(0)
	runs := flag.Int("runs", 3, "take the median of this many runs")
	programs := flag.String("programs", "integer calls memory float bytecode compress search solver", "the bench-* guests to run")
	aviion := flag.String("aviion", "bin/aviion", "the emulator")
	flag.Parse()
	if err := bench(*aviion, strings.Fields(*programs), *runs); err != nil {
		log.Fatal("bench: ", err)
	}
}

func bench(aviion string, programs []string, runs int) error {
	scratch, err := os.MkdirTemp("", "aviion-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)

	results := map[string]times{}
	for _, name := range programs {
		log.Print("running bench-", name)
		if results[name], err = timeAll(aviion, "bench-"+name, scratch, runs); err != nil {
			return err
		}
	}
	report(programs, results)

	var starts []float64
	for range 21 {
		began := time.Now()
		if err := exec.Command(aviion, "run", guests+"/user/hello").Run(); err != nil {
			return err
		}
		starts = append(starts, time.Since(began).Seconds())
	}
	fmt.Printf("\nhello, from start-up to exit: %.1f ms\n", 1000*median(starts))
	return nil
}

// timeAll times the implementations in turn, so that a change in the host's
// speed affects them all alike.
func timeAll(aviion, name, scratch string, runs int) (medians times, err error) {
	expected, err := os.ReadFile(filepath.Join(guests, "expected", name+".txt"))
	if err != nil {
		return medians, err
	}
	compiled := filepath.Join(scratch, name)
	if out, err := exec.Command("cc", "-O2", "-fno-tree-vectorize", "-DON_HOST", "-ffp-contract=off", "-I"+guests+"/rt", "-o", compiled,
		guests+"/src/"+name+".c", guests+"/rt/rt.c", guests+"/rt/start-host.c").CombinedOutput(); err != nil {
		log.Printf("cc: %v %s", err, out)
	}
	commands := [implementations][]string{
		native:      {compiled},
		gxemul:      {"gxemul", "-q", "-E", "testm88k", "-C", "88100", guests + "/bare/" + name},
		interpreter: {aviion, "run", "--engine", "interpreter", guests + "/user/" + name},
		translator:  {aviion, "run", "--engine", "jit", guests + "/user/" + name},
	}

	var samples [implementations][]float64
	for range runs {
		for who, command := range commands {
			seconds, output, err := measure(command)
			switch right := strings.Contains(output, strings.TrimSpace(string(expected))); {
			case err == nil && right:
				samples[who] = append(samples[who], seconds)
			case who < interpreter:
				log.Printf("left out: %s: %v %q", command[0], err, output)
			default:
				return medians, errors.Join(err, fmt.Errorf("%v printed %q, not %q", command, output, expected))
			}
		}
	}
	for who := range medians {
		medians[who] = median(samples[who])
	}
	return medians, nil
}

// measure returns a command's CPU time, user and system. GXemul needs the terminal.
func measure(command []string) (seconds float64, output string, err error) {
	cmd := exec.Command(command[0], command[1:]...)
	terminal, err := pty.Start(cmd)
	if err != nil {
		return 0, "", err
	}
	defer terminal.Close()
	text, _ := io.ReadAll(terminal) // reading a closed terminal always ends in an error
	err = cmd.Wait()
	return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), string(text), err
}

func median(samples []float64) float64 {
	if len(samples) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(samples))[len(samples)/2]
}

func report(programs []string, results map[string]times) {
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	defer w.Flush()
	fmt.Fprint(w, "\tCPU seconds\t\t\t\tspeed against GXemul\t\ttime against native\t\n")
	fmt.Fprint(w, "\tnative\tGXemul\tinterpreter\tjit\tinterpreter\tjit\tjit\t\n")
	row := func(title string, names ...string) {
		t := times{1, 1, 1, 1}
		for _, name := range names {
			result, ran := results[name]
			if !ran {
				return
			}
			for who := range t {
				t[who] *= math.Pow(result[who], 1/float64(len(names)))
			}
		}
		fmt.Fprintf(w, "%s\t%.3f\t%.2f\t%.2f\t%.3f\t%.2f\t%.1f\t%.2f\t\n", title, t[native], t[gxemul], t[interpreter], t[translator],
			t[gxemul]/t[interpreter], t[gxemul]/t[translator], t[translator]/t[native])
	}
	for _, name := range programs {
		row(name, name)
	}
	row("geometric mean of integer, calls, memory", "integer", "calls", "memory")
	row("of those and float", "integer", "calls", "memory", "float")
	row("of the other four", "bytecode", "compress", "search", "solver")
}
