package main

import (
	"errors"
	"strings"

	"github.com/sirupsen/logrus"
	"github.com/spf13/cobra"

	"aviion/internal/diag"
	"aviion/internal/launch"
)

func addLogFlags(cmd *cobra.Command, o *launch.Options) {
	cmd.Flags().Func("log-level", "show diagnostics of this `LEVEL` or worse: error, warning, info or debug (default info)", func(text string) error {
		level, err := logrus.ParseLevel(text)
		if err != nil || level < logrus.ErrorLevel || level > logrus.DebugLevel {
			return errors.New("not error, warning, info or debug")
		}
		o.LogLevel = level
		return nil
	})
	cmd.Flags().Var(logFormat{&o.LogFormat}, "log-format", "write diagnostics in this `FORMAT`: text, or json for one object a line")
	complete(cmd, "log-level", "error", "warning", "info", "debug")
	complete(cmd, "log-format", "text", "json")
}

// logFormat is a flag for a formatter, which is nil for text.
type logFormat struct{ formatter *logrus.Formatter }

func (f logFormat) Set(text string) error {
	switch strings.ToLower(text) {
	case "text":
		*f.formatter = nil
	case "json":
		*f.formatter = diag.JSON()
	default:
		return errors.New("not text or json")
	}
	return nil
}

func (logFormat) String() string { return "" }
func (logFormat) Type() string   { return "FORMAT" }

// logFormatOf returns the format that a command was given, or nil.
func logFormatOf(cmd *cobra.Command) logrus.Formatter {
	if flag := cmd.Flags().Lookup("log-format"); flag != nil {
		return *flag.Value.(logFormat).formatter
	}
	return nil
}
