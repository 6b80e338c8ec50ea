package adapter

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/google/go-dap"

	"aviion/debug"
	"aviion/debug/prompt"
	"aviion/internal/input"
	"aviion/machine"
)

// maxInput is the size of the largest file that can be a guest's standard input.
const maxInput = 256 << 20

// launchArguments are the attributes of a launch configuration. docs/guides/editors.md describes them.
type launchArguments struct {
	Command, Program, Machine string
	Args, Flags, Drivers      []string
	Cwd, Input                string
	InitCommands              []string
	StopOnEntry, StopOnExit   bool
	NoDebug                   bool
}

// commandLine returns the arguments that aviion would be given at a shell.
func (a launchArguments) commandLine() ([]string, error) {
	command := cmp.Or(a.Command, "run")
	if a.Command == "" && a.Machine != "" {
		command = "boot"
	}
	if !slices.Contains([]string{"run", "boot", "demo"}, command) {
		return nil, fmt.Errorf("the command is run, boot or demo, and not %.40q", command)
	}
	line := append([]string{command}, a.Flags...)
	if a.Machine != "" {
		line = append(line, "--machine", a.Machine)
	}
	for _, driver := range a.Drivers {
		line = append(line, "--driver", driver)
	}
	if a.Program != "" {
		line = append(line, "--", a.Program)
	}
	return append(line, a.Args...), nil
}

func (s *server) launch(arguments json.RawMessage) error {
	if s.d != nil {
		return errors.New("a machine has been launched already")
	}
	s.config = launchArguments{}
	if err := json.Unmarshal(arguments, &s.config); err != nil {
		return fmt.Errorf("the launch configuration is not valid: %w", err)
	}
	args, err := s.config.commandLine()
	if err != nil {
		return err
	}
	if s.config.Cwd != "" {
		if err := os.Chdir(s.config.Cwd); err != nil {
			return input.Named(s.config.Cwd, err)
		}
	}
	streams, err := s.streams()
	if err != nil {
		return err
	}
	s.run, err = s.prepare(args, streams)
	if err != nil {
		return err
	}
	if err := s.assemble(); err != nil {
		return errors.Join(err, s.close())
	}
	return nil
}

func (s *server) streams() (Streams, error) {
	streams := Streams{Stdout: &output{server: s, category: "stdout"}, Stderr: &output{server: s, category: "stderr"}}
	if s.config.Input == "" {
		s.keyboard = make(keyboard, typeAhead)
		streams.Stdin = s.keyboard
		return streams, nil
	}
	data, err := input.ReadStored(s.config.Input, maxInput)
	streams.Stdin = bytes.NewReader(data)
	return streams, err
}

func (s *server) assemble() error {
	r := s.run
	if line := r.Config.Host.Line; line != nil && s.keyboard != nil {
		line.Remote = true // the input is typed, and is not a script
	}
	m, err := r.Assemble()
	if err != nil {
		return err
	}
	options := debug.Options{Limit: r.Limit, Sources: r.Sources}
	if r.Recorder != nil {
		options.Replaying, options.Run = r.Recorder.Suspend, r.Recorder.Run
	}
	s.d, err = debug.New(m, options)
	if err != nil {
		return err
	}
	s.session = &prompt.Session{
		Debugger: s.d, Inputs: append(r.Inputs, r.Trace, s.config.Input), Snapshots: []string{r.Restore}, Background: true,
		Open: func(path string) (*machine.Machine, error) {
			return r.Replace(s.d.Machine(), path, func(*machine.Config) {})
		},
	}
	s.print("console", s.session.ChooseLanguage())
	for _, line := range s.config.InitCommands {
		result, err := s.session.Execute(s.ctx, line)
		s.print("console", result.Text)
		if err != nil {
			return fmt.Errorf("initCommands: %s: %w", line, err)
		}
	}
	s.print("console", s.session.ChooseLanguage()) // symbol-file may have brought debug information
	s.listThreads()
	return nil
}

// close ends any job, and writes the run's outputs.
func (s *server) close() (err error) {
	if s.job != nil {
		s.job.cancel()
		<-s.job.result()
		s.job = nil
	}
	if s.d != nil {
		if s.session != nil {
			s.run.Inputs = s.session.Inputs
		}
		err = s.run.Finish(s.d.Machine())
		s.d.Release()
		err = errors.Join(err, s.d.Machine().Close())
	}
	if s.run != nil {
		s.run.Close()
	}
	s.run, s.d, s.threads = nil, nil, nil
	return err
}

// output sends one of the guest's streams to the debug console.
type output struct {
	*server
	category string
	partial  []byte // the start of a character
}

func (o *output) Write(data []byte) (int, error) {
	text := append(o.partial, data...)
	whole := len(text)
	for start := whole - 1; start >= max(whole-utf8.UTFMax, 0); start-- {
		if utf8.RuneStart(text[start]) && !utf8.FullRune(text[start:]) {
			whole = start
			break
		}
	}
	o.print(o.category, string(text[:whole]))
	o.partial = bytes.Clone(text[whole:])
	return len(data), nil
}

// typeAhead is how many bytes may wait for the guest.
const typeAhead = 1 << 16

// keyboard is the guest's standard input.
type keyboard chan byte

func (k keyboard) Read(p []byte) (n int, _ error) {
	for ; n < len(p) && (n == 0 || len(k) > 0); n++ {
		p[n] = <-k
	}
	return n, nil
}

// typeInput answers the console's "input TEXT", which types a line. It works while the machine runs.
func (s *server) typeInput(r *dap.EvaluateRequest) bool {
	text, ok := strings.CutPrefix(r.Arguments.Expression+" ", "input ")
	if !ok || r.Arguments.Context != "repl" {
		return false
	}
	text = strings.TrimSuffix(text, " ") + "\n"
	if len(text) > cap(s.keyboard)-len(s.keyboard) {
		s.refuse(&r.Request, errors.New("the guest's input comes from a file, or too much is waiting to be read"))
		return true
	}
	for _, b := range []byte(text) {
		s.keyboard <- b
	}
	s.respond(&r.Request, &dap.EvaluateResponse{})
	return true
}
