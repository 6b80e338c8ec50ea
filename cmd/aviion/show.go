package main

import (
	"bufio"
	"cmp"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"aviion/event"
	"aviion/internal/input"
	"aviion/internal/output"
	"aviion/trace"
	"aviion/trace/report"
)

// showFlags choose what to show of a trace, and in what form.
type showFlags struct {
	kinds         kindsFlag
	filter        trace.Filter
	json, summary bool
	chrome, pprof string
	top           count
}

func showCommand() *cobra.Command {
	s := showFlags{top: 10}
	cmd := &cobra.Command{
		Use:   "show [flags] FILE",
		Short: "Print, summarise or export a trace",
		Args:  argCount(1, 1),
		RunE:  func(cmd *cobra.Command, args []string) error { return s.show(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Var(&s.kinds, "events", "only these kinds of event, such as fault,paging")
	addFilterFlags(flags, "", &s.filter)
	flags.BoolVar(&s.json, "json", false, "print a JSON object for each event, or one for the summary")
	flags.BoolVar(&s.summary, "summary", false, "print counts, the PATC's hit rate, and the busiest pages and functions")
	flags.Var(&s.top, "top", "list `N` of the busiest in the summary")
	flags.StringVar(&s.chrome, "chrome", "", "write Chrome trace-event JSON to `FILE`, for Perfetto")
	flags.StringVar(&s.pprof, "pprof", "", "write a profile of the guest to `FILE`, for go tool pprof")
	return cmd
}

func (s *showFlags) show(cmd *cobra.Command, path string) error {
	w := output.Writer{Inputs: []string{path}}
	exports := []output.Target{{Flag: "--chrome", Path: s.chrome}, {Flag: "--pprof", Path: s.pprof}}
	if err := w.Check(slices.DeleteFunc(exports, func(t output.Target) bool { return t.Path == "-" })...); err != nil {
		return err
	}
	r, err := openTrace(path)
	if err != nil {
		return err
	}
	defer r.Close()

	var reports []report.Report
	var sinks []*sink
	for _, v := range s.views(&r.Header) {
		to, err := newSink(cmd, w, v.path)
		if err != nil {
			return err
		}
		defer to.discard()
		reports, sinks = append(reports, v.start(to)), append(sinks, to)
	}
	kinds := cmp.Or(event.Kind(s.kinds), trace.AllKinds)
	err = report.Feed(r, func(e *trace.Record) bool { return e.Kind&kinds != 0 && s.filter.Passes(e) }, reports...)
	for _, to := range sinks {
		err = to.end(err)
	}
	if cut := r.CutNote(); cut != "" && err == nil {
		note(cmd, cut)
	}
	return err
}

// traceView is a report, and the file that it goes to.
type traceView struct {
	path  string
	start func(io.Writer) report.Report
}

func (s *showFlags) views(h *trace.Header) (views []traceView) {
	if s.chrome != "" {
		views = append(views, traceView{s.chrome, func(w io.Writer) report.Report { return report.Chrome(w, h) }})
	}
	if s.pprof != "" {
		views = append(views, traceView{s.pprof, func(w io.Writer) report.Report { return report.Profile(w, h) }})
	}
	switch {
	case s.summary:
		return append(views, traceView{"-", func(w io.Writer) report.Report { return report.Summary(w, int(s.top), s.json) }})
	case s.json:
		return append(views, traceView{"-", report.JSON})
	case len(views) == 0:
		return []traceView{{"-", report.Text}}
	default:
		return views
	}
}

// sink is a buffered output whose errors name it.
type sink struct {
	name   string
	buffer *bufio.Writer
	file   *output.File // nil for standard output
}

// newSink takes "-" for standard output.
func newSink(cmd *cobra.Command, w output.Writer, path string) (*sink, error) {
	const size = 64 << 10
	if path == "-" {
		return &sink{"standard output", bufio.NewWriterSize(cmd.OutOrStdout(), size), nil}, nil
	}
	file, err := w.Create(path, 0o666)
	return &sink{path, bufio.NewWriterSize(file, size), file}, err
}

func (s *sink) Write(data []byte) (int, error) {
	n, err := s.buffer.Write(data)
	return n, input.Named(s.name, err)
}

// end returns the first error. After one it replaces no file.
func (s *sink) end(err error) error {
	err = cmp.Or(err, input.Named(s.name, s.buffer.Flush()))
	if err != nil || s.file == nil {
		return err
	}
	return input.Named(s.name, s.file.Commit())
}

func (s *sink) discard() {
	if s.file != nil {
		s.file.Discard()
	}
}
