package adapter

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/go-dap"

	"aviion/addr"
	"aviion/debug"
	"aviion/internal/launch"
	"aviion/machine"
)

// noProcess is the thread of a driver that is working for no process, or of a board's
// first processor. Any second processor's follows it.
// Process IDs start above it.
const noProcess = 1

// job is work that goes on while requests are read.
type job struct {
	cancel context.CancelFunc
	// finished gives what the server must do once the job is over.
	finished chan func()
	// resumable says that it is a continue, which can be interrupted and started again unnoticed.
	resumable bool
	// interrupted is valid once it is over.
	interrupted bool
}

// result returns a channel that is never ready if there is no job.
func (j *job) result() <-chan func() {
	if j == nil {
		return nil
	}
	return j.finished
}

func (s *server) start(work func(context.Context, *job) (finish func())) {
	ctx, cancel := context.WithCancel(s.ctx)
	j := &job{cancel: cancel, finished: make(chan func(), 1)}
	s.job = j
	go func() {
		defer cancel()
		j.finished <- work(ctx, j)
	}()
}

// suspend interrupts a continue for as long as it takes to do something, such as to set a breakpoint.
func (s *server) suspend(do func()) {
	j := s.job
	j.cancel()
	finish := <-j.finished
	s.job = nil
	if !j.interrupted {
		finish()
		do()
		return
	}
	s.references = references{}
	do()
	if s.job == nil {
		s.resume()
	} else {
		s.suspended = true
	}
}

type mover func(context.Context) debug.Stop

// handleMove returns a nil response if the request is not one that runs the machine.
func (s *server) handleMove(request dap.RequestMessage) (_ dap.ResponseMessage, then func()) {
	d := s.d
	step := func(thread int, granularity dap.SteppingGranularity, instruction, line mover) func() {
		return func() {
			_ = s.selectIn(s.frameOf(thread, 0)) // if that has gone, what is running is stepped
			if granularity == "instruction" || d.Language() == debug.Assembly {
				line = instruction
			}
			s.move("step", line, nil)
		}
	}
	byLine := func(move func(context.Context, debug.LineStep) debug.Stop, how debug.LineStep) mover {
		return func(ctx context.Context) debug.Stop { return move(ctx, how) }
	}
	switch r := request.(type) {
	case *dap.ConfigurationDoneRequest:
		return &dap.ConfigurationDoneResponse{}, s.begin
	case *dap.ContinueRequest:
		return &dap.ContinueResponse{Body: dap.ContinueResponseBody{AllThreadsContinued: true}}, s.resume
	case *dap.ReverseContinueRequest:
		return &dap.ReverseContinueResponse{}, func() { s.move("step", d.ReverseContinue, d.ReverseContinue) }
	case *dap.NextRequest:
		return &dap.NextResponse{}, step(r.Arguments.ThreadId, r.Arguments.Granularity, d.Next, byLine(d.StepLine, debug.StepOver))
	case *dap.StepInRequest:
		one := func(ctx context.Context) debug.Stop { return d.Step(ctx, 1) }
		return &dap.StepInResponse{}, step(r.Arguments.ThreadId, r.Arguments.Granularity, one, byLine(d.StepLine, debug.StepInto))
	case *dap.StepBackRequest:
		return &dap.StepBackResponse{}, step(r.Arguments.ThreadId, r.Arguments.Granularity, d.ReverseNext, byLine(d.ReverseStepLine, debug.StepOver))
	case *dap.StepOutRequest:
		return &dap.StepOutResponse{}, step(r.Arguments.ThreadId, "", s.finish, s.finish)
	case *dap.PauseRequest:
		return &dap.PauseResponse{}, func() {
			if s.job != nil {
				s.job.resumable = false
				s.job.cancel()
			}
		}
	}
	return nil, nil
}

// frameOf returns a thread's frame at a level.
func (s *server) frameOf(thread, level int) frame {
	switch {
	case s.d.Machine().Kernel() == nil:
		return frame{processor: thread - noProcess, level: level}
	case thread == noProcess:
		return frame{level: level}
	default:
		return frame{pid: thread, level: level}
	}
}

func threadAt(l debug.Location) int { return max(l.PID, noProcess+l.Processor) }

func (s *server) selectIn(f frame) error {
	if err := s.d.SelectProcessor(f.processor); err != nil {
		return err
	}
	return s.d.Select(f.pid, f.level)
}

func (s *server) finish(ctx context.Context) debug.Stop {
	stop, err := s.d.Finish(ctx)
	if err != nil {
		s.print("console", err.Error()+"\n")
	}
	return stop
}

// begin starts the run, once the client has set its breakpoints.
func (s *server) begin() {
	d := s.d
	switch main, _ := d.Sites("main"); {
	case s.config.NoDebug:
		for _, p := range d.Points() {
			_ = d.Delete(p.ID) // it exists
		}
		s.resume()
	case !s.config.StopOnEntry:
		s.move("step", d.Start, d.Continue)
		s.job.resumable = true
	case len(main) > 0 && d.Count() == 0 && d.SourceAt(main[0]).Number != 0 && d.Language() == debug.C:
		s.move("entry", func(ctx context.Context) debug.Stop { return d.Until(ctx, addr.Logical(main[0].Address)) }, nil)
	default:
		s.stopped("entry", debug.Stop{})
	}
}

func (s *server) resume() {
	s.move("step", s.d.Continue, s.d.Continue)
	s.job.resumable = true
}

// move starts a job that runs the machine. If again is not nil, it goes on after a logpoint.
func (s *server) move(reason string, first, again mover) {
	s.start(func(ctx context.Context, j *job) func() {
		stop := first(ctx)
		for {
			if s.log(stop) && again != nil {
				stop = again(ctx)
				continue
			}
			j.interrupted = stop.Reason == debug.Interrupted && ctx.Err() != nil
			if j.interrupted || stop.Reason == debug.Arrived && len(stop.Stale)+len(stop.Unseen) == 0 {
				s.print("console", strings.Join(append(stop.Unseen, ""), "\n"))
				break
			}
			result, err := s.session.Report(ctx, stop)
			s.print("console", result.Text)
			if err != nil {
				s.print("stderr", err.Error()+"\n")
			}
			if last, ok := result.Value.(debug.Stop); ok { // a breakpoint's commands may have moved on
				stop = last
			}
			if !result.Resume {
				break
			}
			stop, again = s.d.Continue(ctx), s.d.Continue
		}
		return func() { s.stopped(reason, stop) }
	})
}

// stopped tells the client that the machine has stopped, or that the run is over. The
// reason is for a stop at the place that was asked for.
func (s *server) stopped(reason string, stop debug.Stop) {
	s.references, s.suspended = references{}, false
	body := dap.StoppedEventBody{Reason: reason, AllThreadsStopped: true, ThreadId: threadAt(s.d.Location())}
	switch end, _ := s.d.Outcome(); {
	case stop.Reason == debug.Ended && s.isOver(end):
		status, _ := errors.AsType[launch.Status](launch.StatusOf(end))
		s.notify("exited", &dap.ExitedEvent{Body: dap.ExitedEventBody{ExitCode: int(status)}})
		s.notify("terminated", &dap.TerminatedEvent{})
		return
	case stop.Reason == debug.Ended:
		body.Reason, body.Description, body.Text = "exception", stop.Ending, stop.Ending
	case stop.Reason == debug.Interrupted, stop.Reason == debug.Limited:
		body.Reason = "pause"
	case stop.Reason == debug.NoHistory:
		body.Reason, body.Description = "entry", "At the start of history"
	}
	s.sawEnd = stop.Reason == debug.Ended
	for _, hit := range stop.Hits {
		body.Reason, body.Text, body.HitBreakpointIds = s.reasonFor(hit), hit.Text, append(body.HitBreakpointIds, hit.Point)
	}
	s.listThreads()
	s.updateBreakpoints()
	s.d.SourceText(s.d.Location().Source) // for its warning
	for _, warning := range s.d.TakeWarnings() {
		s.print("console", "Warning: "+warning+".\n")
	}
	s.notify("stopped", &dap.StoppedEvent{Body: body})
}

// isOver reports whether the end of the run ends the session. The first time that it ends
// badly, the user gets the chance to look and to go back.
func (s *server) isOver(end machine.Stop) bool {
	return s.sawEnd || s.config.NoDebug || end.Reason == machine.Exited && !s.config.StopOnExit
}

// listThreads brings the list up to date, and tells the client of the changes.
func (s *server) listThreads() {
	var threads []dap.Thread
	if n := len(s.d.Machine().Processors); n > 1 {
		for i := range n {
			threads = append(threads, dap.Thread{Id: noProcess + i, Name: fmt.Sprint("processor ", i)})
		}
	} else if s.d.Machine().Kernel() == nil {
		threads = []dap.Thread{{Id: noProcess, Name: "processor"}}
	} else if s.d.Location().PID == 0 {
		threads = []dap.Thread{{Id: noProcess, Name: "driver"}}
	}
	for _, p := range s.d.Processes() {
		threads = append(threads, dap.Thread{Id: p.PID, Name: fmt.Sprintf("%s (process %d, %s)", p.Name, p.PID, p.State)})
	}
	announce := func(reason string, these, notThose []dap.Thread) {
		for _, t := range these {
			if s.threads != nil && !slices.ContainsFunc(notThose, func(other dap.Thread) bool { return other.Id == t.Id }) {
				s.notify("thread", &dap.ThreadEvent{Body: dap.ThreadEventBody{Reason: reason, ThreadId: t.Id}})
			}
		}
	}
	announce("exited", s.threads, threads)
	announce("started", threads, s.threads)
	s.threads = threads
}
