package adapter

import (
	"context"
	"strings"

	"github.com/google/go-dap"

	"aviion/debug"
)

// evaluate returns no response for one of the debugger's commands, as a job sends that.
func (s *server) evaluate(r *dap.EvaluateRequest) (dap.ResponseMessage, error) {
	a := r.Arguments
	if a.Context == "repl" && s.session.IsCommand(a.Expression) {
		// After up or thread, the console's own selection holds until the user picks another frame.
		if a.FrameId != s.consoleFrame {
			s.consoleFrame = a.FrameId
			_, _ = s.selectFrame(a.FrameId) // a frame that is out of date leaves the selection as it is
		}
		s.start(func(ctx context.Context, _ *job) func() { return s.execute(ctx, r) })
		return nil, nil
	}
	it, err := s.itemNamed(0, a.Expression, a.FrameId)
	if err == nil && it.value.Err == nil && it.value.InMemory {
		_, err = it.value.Memory.Read(it.value.Address, min(it.value.Extent(), 1))
	}
	if err != nil {
		return nil, err
	}
	v := s.describeItem(it, a.Format)
	return &dap.EvaluateResponse{Body: dap.EvaluateResponseBody{
		Result: v.Value, Type: v.Type, VariablesReference: v.VariablesReference, IndexedVariables: v.IndexedVariables, MemoryReference: v.MemoryReference,
	}}, nil
}

// execute runs a command as a job.
func (s *server) execute(ctx context.Context, r *dap.EvaluateRequest) (finish func()) {
	before := s.d.Location()
	registers, _ := s.d.Registers(0)
	result, err := s.session.Execute(ctx, r.Arguments.Expression)
	paused := ctx.Err() != nil
	return func() {
		if err != nil {
			s.print("console", result.Text)
			s.refuse(&r.Request, err)
		} else {
			s.respond(&r.Request, &dap.EvaluateResponse{Body: dap.EvaluateResponseBody{Result: strings.TrimSuffix(result.Text, "\n")}})
		}
		stop, moved := result.Value.(debug.Stop)
		switch now, _ := s.d.Registers(0); {
		case s.session.Quit():
			s.notify("terminated", &dap.TerminatedEvent{})
		case result.Resume:
			s.notify("continued", &dap.ContinuedEvent{Body: dap.ContinuedEventBody{ThreadId: threadAt(before), AllThreadsContinued: true}})
			s.resume()
		case s.suspended && paused:
			s.stopped("pause", stop)
		case s.suspended && !moved:
			s.resume()
		case moved || s.d.Count() != before.Count || now != registers:
			s.stopped("step", stop)
		case strings.ContainsAny(r.Arguments.Expression, "=+-"): // it may have assigned to a variable
			s.invalidate()
		}
		s.suspended = false
	}
}

func (s *server) completions(a dap.CompletionsArguments) dap.ResponseMessage {
	runes := []rune(a.Text)
	line := string(runes[:min(max(a.Column-origin(s.client.ColumnsStartAt1), 0), len(runes))])
	start, words := s.session.Complete(line)
	targets := []dap.CompletionItem{}
	for _, word := range words[:min(len(words), maxElements)] {
		targets = append(targets, dap.CompletionItem{Label: word, Length: len([]rune(line[start:]))})
	}
	return &dap.CompletionsResponse{Body: dap.CompletionsResponseBody{Targets: targets}}
}
