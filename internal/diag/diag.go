// Package diag sets up the log of the emulator's own diagnostics.
package diag

import (
	"cmp"
	"fmt"
	"io"
	"maps"

	"github.com/sirupsen/logrus"

	"aviion/event"
)

// New returns a log. Level 0 stands for logrus.InfoLevel, and a nil format for Text.
func New(out io.Writer, level logrus.Level, format logrus.Formatter) *logrus.Logger {
	if format == nil {
		format = Text{}
	}
	return &logrus.Logger{Out: out, Formatter: format, Level: cmp.Or(level, logrus.InfoLevel), Hooks: logrus.LevelHooks{}}
}

// Source is the field of a message that comes from the compiler or the assembler. Such a
// message starts with its own place.
const Source = "source"

// Text is the format for people. It leaves out the fields, which a message repeats.
type Text struct{}

// Format implements logrus.Formatter.
func (Text) Format(e *logrus.Entry) ([]byte, error) {
	prefix := "aviion: "
	if e.Data[Source] != nil {
		prefix = ""
	} else if e.Level == logrus.WarnLevel {
		prefix += "warning: "
	}
	return fmt.Appendf(nil, "%s%s\n", prefix, e.Message), nil
}

// JSON returns the format for programs. It has no host time, so that a run's log is always
// the same.
func JSON() logrus.Formatter {
	return &logrus.JSONFormatter{DisableTimestamp: true, DisableHTMLEscape: true}
}

// Context is a logrus.Hook that gives each entry the fields that it returns, unless the
// entry has them already.
type Context func() logrus.Fields

// Levels implements logrus.Hook.
func (Context) Levels() []logrus.Level { return logrus.AllLevels }

// Fire implements logrus.Hook.
func (c Context) Fire(e *logrus.Entry) error {
	fields := c()
	maps.Copy(fields, e.Data)
	e.Data = fields
	return nil
}

// WarningFields returns the fields of a warning from the driver checker.
func WarningFields(w *event.Warning) logrus.Fields {
	fields := logrus.Fields{"rule": w.Rule.String(), "driver": w.Driver, "place": cmp.Or(w.Line, w.Symbol), "symbol": w.Symbol}
	if w.Site != 0 {
		fields["pc"] = w.Site.String()
	}
	return fields
}
