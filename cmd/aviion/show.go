package main

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"aviion/event"
	"aviion/internal/input"
	"aviion/trace"
	"aviion/trace/report"
)

// showFlags choose what to show of a trace, and in what form.
type showFlags struct {
	kinds         kindsFlag
	filter        trace.Filter
	json, summary bool
	chrome, pprof string
	top           int
}

func showCommand() *cobra.Command {
	var s showFlags
	cmd := &cobra.Command{
		Use:   "show [flags] FILE",
		Short: "Print, summarise or export a trace",
		Args:  cobra.ExactArgs(1),
		RunE:  func(cmd *cobra.Command, args []string) error { return s.show(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Var(&s.kinds, "events", "only these kinds of event, such as fault,paging")
	addFilterFlags(flags, "", &s.filter)
	flags.BoolVar(&s.json, "json", false, "print a JSON object for each event, or one for the summary")
	flags.BoolVar(&s.summary, "summary", false, "print counts, the PATC's hit rate, and the busiest pages and functions")
	flags.IntVar(&s.top, "top", 10, "list `N` of the busiest in the summary")
	flags.StringVar(&s.chrome, "chrome", "", "write Chrome trace-event JSON to `FILE`, for Perfetto")
	flags.StringVar(&s.pprof, "pprof", "", "write a profile of the guest to `FILE`, for go tool pprof")
	return cmd
}

func (s *showFlags) show(cmd *cobra.Command, path string) (err error) {
	if sameFile(path, s.chrome) || sameFile(path, s.pprof) {
		return errors.New(path + ": an export would be written over the trace")
	}
	r, err := openTrace(path)
	if err != nil {
		return err
	}
	defer r.Close()

	var reports []report.Report
	var ends []func() error
	defer func() {
		for _, end := range ends {
			err = cmp.Or(err, end())
		}
	}()
	add := func(path string, start func(io.Writer) report.Report) {
		if path == "" || err != nil {
			return
		}
		var out *namedOutput
		if out, err = createOutput(cmd, path); err == nil {
			reports, ends = append(reports, start(out)), append(ends, out.close)
		}
	}
	add(s.chrome, func(w io.Writer) report.Report { return report.Chrome(w, &r.Header) })
	add(s.pprof, func(w io.Writer) report.Report { return report.Profile(w, &r.Header) })
	switch {
	case s.summary:
		add("-", func(w io.Writer) report.Report { return report.Summary(w, s.top, s.json) })
	case s.json:
		add("-", report.JSON)
	case s.chrome == "" && s.pprof == "":
		add("-", report.Text)
	}
	if err != nil {
		return err
	}
	kinds := cmp.Or(event.Kind(s.kinds), trace.AllKinds)
	err = report.Feed(r, func(e *trace.Record) bool { return e.Kind&kinds != 0 && s.filter.Passes(e) }, reports...)
	if cut := r.CutNote(); cut != "" && err == nil {
		ends = append(ends, func() error { note(cmd, cut); return nil })
	}
	return err
}

// namedOutput is a buffered file whose errors name it.
type namedOutput struct {
	name   string
	buffer *bufio.Writer
	file   io.Closer
}

// createOutput takes "-" for standard output.
func createOutput(cmd *cobra.Command, path string) (*namedOutput, error) {
	if path == "-" {
		return &namedOutput{"standard output", bufio.NewWriterSize(cmd.OutOrStdout(), 1<<16), io.NopCloser(nil)}, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, input.Named(path, err)
	}
	return &namedOutput{path, bufio.NewWriterSize(file, 1<<16), file}, nil
}

func (o *namedOutput) Write(data []byte) (int, error) {
	n, err := o.buffer.Write(data)
	return n, o.named(err)
}

func (o *namedOutput) close() error { return o.named(cmp.Or(o.buffer.Flush(), o.file.Close())) }

func (o *namedOutput) named(err error) error {
	if err != nil {
		return input.Named(o.name, err)
	}
	return nil
}
