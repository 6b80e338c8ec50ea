package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/creack/pty"
)

var errWrongOutput = errors.New("its output is wrong")

// contender is one way to do a piece of work.
type contender struct {
	name     string
	command  []string
	terminal bool // it needs one
	required bool // if it fails, so does the benchmark
}

// workload is a piece of work, and what shows that it was done.
type workload struct {
	name       string
	contenders []contender
	expected   string
}

// sample is the cost of one run, in seconds.
type sample struct{ cpu, elapsed float64 }

func (s sample) cpuTime() float64     { return s.cpu }
func (s sample) elapsedTime() float64 { return s.elapsed }

func (c contender) measure() (_ sample, output []byte, err error) {
	cmd, began := exec.Command(c.command[0], c.command[1:]...), time.Now()
	if c.terminal {
		output, err = outputOnTerminal(cmd)
	} else {
		output, err = cmd.CombinedOutput()
	}
	if err != nil {
		return sample{}, output, err
	}
	return sample{(cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), time.Since(began).Seconds()}, output, nil
}

func outputOnTerminal(cmd *exec.Cmd) ([]byte, error) {
	terminal, err := pty.Start(cmd)
	if err != nil {
		return nil, err
	}
	defer terminal.Close()
	output, _ := io.ReadAll(terminal) // reading a closed terminal always ends in an error
	return output, cmd.Wait()
}

// race runs the contenders in turn, so that a change in the host's speed affects
// them all alike. It returns their medians, with NaN for one that failed.
func (w workload) race(runs int, cost func(sample) float64) (medians []float64, _ error) {
	samples := make([][]float64, len(w.contenders))
	for run := range runs {
		for i, c := range w.contenders {
			if len(samples[i]) < run {
				continue
			}
			s, output, err := c.measure()
			if err == nil && strings.Contains(string(output), w.expected) {
				samples[i] = append(samples[i], cost(s))
				continue
			}
			err = fmt.Errorf("%s did not do %s (%w): %q", c.name, w.name, cmp.Or(err, errWrongOutput), output[max(len(output)-200, 0):])
			if c.required {
				return nil, err
			}
			log.Print("left out: ", err)
		}
	}
	for _, s := range samples {
		slices.Sort(s)
		medians = append(medians, append(s, math.NaN())[len(s)/2])
	}
	return medians, nil
}

// table races some workloads, which have the same contenders, and prints how long
// the first contender takes against each of the others.
func table(title string, runs int, cost func(sample) float64, workloads ...workload) error {
	if len(workloads) == 0 {
		return nil
	}
	out := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	defer out.Flush()
	contenders := workloads[0].contenders
	fmt.Fprintf(out, "\n%s\t", title)
	for _, c := range contenders {
		fmt.Fprintf(out, "%s, s\t", c.name)
	}
	for _, c := range contenders[1:] {
		fmt.Fprintf(out, "against %s\t", c.name)
	}
	row := func(name string, seconds []float64) {
		fmt.Fprintf(out, "\n%s\t", name)
		for _, s := range seconds {
			fmt.Fprintf(out, "%.4g\t", s)
		}
		for _, s := range seconds[1:] {
			fmt.Fprintf(out, "%.2f\t", seconds[0]/s)
		}
	}

	means := slices.Repeat([]float64{1}, len(contenders))
	for _, w := range workloads {
		log.Print("running ", w.name)
		medians, err := w.race(runs, cost)
		if err != nil {
			return err
		}
		row(w.name, medians)
		for i, m := range medians {
			means[i] *= math.Pow(m, 1/float64(len(workloads)))
		}
	}
	if len(workloads) > 1 {
		row("geometric mean", means)
	}
	fmt.Fprintln(out)
	return nil
}
