package prompt

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"syscall"

	"aviion/event"
	"aviion/internal/input"
	"aviion/internal/signals"
)

const (
	promptText = "(aviion) "
	// maxBuffered is how much guest output may be buffered for one JSON object
	// before the run is interrupted.
	maxBuffered = 16 << 20
)

// Driver feeds a Session from a list, a file or a terminal, and prints its
// answers. The interrupt signal stops the current command.
type Driver struct {
	*Session
	Out, Errors io.Writer
	// JSON prints one object for each command. The guest's output goes in it too, if
	// that has been sent to Guest.
	JSON  bool
	Guest *bytes.Buffer
	// Echo prints each command before its answer, as a terminal would show it.
	Echo bool
	// History, if not nil, is what the arrow keys recall on a terminal.
	History *History

	// Failed is set once any command has failed. Err is the first error in
	// writing to Out.
	Failed bool
	Err    error

	printed uint64 // the guest's output count when its unfinished line was last terminated
}

// Active reports whether the driver should read another command.
func (d *Driver) Active(ctx context.Context) bool { return !d.quit && d.Err == nil && ctx.Err() == nil }

func (d *Driver) write(text string) {
	if _, err := io.WriteString(d.Out, text); d.Err == nil {
		d.Err = err
	}
}

// Do runs one command, and reports whether it succeeded. An error message is
// prefixed with origin.
func (d *Driver) Do(ctx context.Context, origin, line string) bool {
	line = strings.TrimSpace(line)
	if line == "" || line[0] == '#' {
		return true
	}
	if d.Echo && !d.JSON {
		d.write(d.Prompt() + input.Printable(line) + "\n")
	}
	ctx, release := signals.NotifyContext(ctx, syscall.SIGINT)
	defer release()
	if d.Guest != nil {
		defer d.Debugger.Machine().Events.Listen(event.KindConsole, func(event.Event) {
			if d.Guest.Len() > maxBuffered {
				release()
			}
		})()
	}
	if !d.JSON {
		d.flush = d.write
		defer func() { d.flush = nil }()
	}
	result, err := d.Execute(ctx, line)
	d.Debugger.Machine().Host.ReleaseTerminal()
	d.Failed = d.Failed || err != nil
	if d.JSON {
		d.writeObject(line, result, err)
		return err == nil
	}
	if printed, midLine := d.Debugger.Printed(); midLine && printed != d.printed || ctx.Err() != nil && origin == "" {
		d.printed, result.Text = printed, "\n"+result.Text
	}
	d.write(result.Text)
	if err != nil {
		fmt.Fprintf(d.Errors, "%s%v\n", origin, err)
	}
	return err == nil
}

func (d *Driver) writeObject(line string, result Result, failure error) {
	object := struct {
		Command string `json:"command"`
		Count   uint64 `json:"count"`
		Error   string `json:"error,omitempty"`
		Output  string `json:"output,omitempty"`
		Text    string `json:"text"`
		Result  any    `json:"result"`
	}{Command: line, Count: d.Debugger.Count(), Text: result.Text, Result: jsonValue(reflect.ValueOf(result.Value))}
	if failure != nil {
		object.Error = failure.Error()
	}
	if d.Guest != nil {
		object.Output = string(d.Guest.Next(d.Guest.Len()))
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	d.Err = cmp.Or(d.Err, encoder.Encode(object))
	d.write(string(input.AppendJSON(nil, text.Bytes())))
}

// RunScript runs a file's lines as far as the first error, and reports whether there was none.
func (d *Driver) RunScript(ctx context.Context, name string, lines []string) bool {
	for i := 0; i < len(lines) && d.Active(ctx); i++ {
		if !d.Do(ctx, fmt.Sprintf("aviion: %s:%d: ", name, i+1), lines[i]) {
			return false
		}
	}
	return true
}

// RunStream runs each command as it comes from a pipe or a file, whether or not the last one failed.
func (d *Driver) RunStream(ctx context.Context, name string, in io.Reader) error {
	var lines *input.Lines
	for d.Active(ctx) {
		line, err := await(ctx, func() (string, error) {
			if lines == nil {
				lines = input.NewLines(name, in)
			}
			if !lines.Scan() {
				return "", choose(lines.Err() == nil, io.EOF, lines.Err())
			}
			return lines.Text(), nil
		})
		if err != nil {
			return choose(errors.Is(err, io.EOF), nil, err)
		}
		d.Do(ctx, fmt.Sprintf("aviion: %s:%d: ", name, lines.Number()), line)
	}
	return nil
}

// await calls read, but returns io.EOF as soon as ctx is cancelled. The
// goroutine that is blocked in read then lasts until the process exits.
func await(ctx context.Context, read func() (string, error)) (string, error) {
	type outcome struct {
		line string
		err  error
	}
	done := make(chan outcome, 1)
	go func() {
		line, err := read()
		done <- outcome{line, err}
	}()
	select {
	case o := <-done:
		return o.line, o.err
	case <-ctx.Done():
		return "", io.EOF
	}
}
