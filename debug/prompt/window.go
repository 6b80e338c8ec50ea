package prompt

import (
	"context"
	"strings"

	"aviion/debug"
	"aviion/debug/view"
)

// WindowCommands returns the session as the window's command line.
func (s *Session) WindowCommands(history *History) view.Commands {
	s.Background = true
	return windowCommands{s, history}
}

type windowCommands struct {
	*Session
	history *History
}

func (w windowCommands) Execute(ctx context.Context, line string, width int) view.Answer {
	w.history.Add(line)
	w.Width = width
	return w.answer(w.Session.Execute(ctx, choose(strings.TrimSpace(line) == "", w.repeatLine, line)))
}

func (w windowCommands) Report(ctx context.Context, stop debug.Stop) view.Answer {
	return w.answer(w.Session.Report(ctx, stop))
}

func (w windowCommands) answer(r Result, err error) view.Answer {
	a := view.Answer{Text: r.Text, Err: err, Resume: r.Resume, Quit: w.quit}
	switch value := r.Value.(type) {
	case debug.Stop:
		a.Stop = &value
	case memory:
		a.Examined = &value.At
	}
	return a
}

func (w windowCommands) Greeting(width int) string {
	w.Width = width
	return "Type help for the commands.\n" + w.ChooseLanguage()
}

func (w windowCommands) Complete(line string) (completed, choices string) {
	var listed strings.Builder
	completed = w.completeLine(line, &listed)
	return completed, listed.String()
}

func (w windowCommands) Recall(back int) (string, bool) {
	if back >= w.history.Len() {
		return "", false
	}
	return w.history.At(back), true
}
