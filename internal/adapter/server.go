// Package adapter is aviion dap: a front end of the debugger for editors, which speaks
// the Debug Adapter Protocol.
//
// One goroutine reads requests, and the one that calls Serve answers them. Anything that
// may take long is a job, which has a third. While a job runs, it alone uses the debugger.
package adapter

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/google/go-dap"

	"aviion/debug"
	"aviion/debug/prompt"
	"aviion/internal/launch"
)

// Streams are a guest's standard streams.
type Streams struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// Prepare sets up the run that a command line describes, such as "run --memory 4M hello".
type Prepare func(args []string, streams Streams) (*launch.Run, error)

type server struct {
	ctx     context.Context
	prepare Prepare
	client  dap.InitializeRequestArguments

	out      io.Writer
	sending  sync.Mutex // guards out, sequence and failure
	sequence int
	failure  error // the first in writing

	// These are set by launch.
	config   launchArguments
	run      *launch.Run
	d        *debug.Debugger
	session  *prompt.Session
	keyboard keyboard

	job      *job                 // nil unless one is running
	deferred []dap.RequestMessage // wait for the job
	threads  []dap.Thread         // as of the last stop
	// suspended says that a continue is to start again after the job.
	suspended bool
	sawEnd    bool // the last stop was at the end of the run
	done      bool

	breakpoints
	references
	sources []string // the files that are not on the host, by sourceReference less 1
}

// Serve answers one client, until it disconnects or the context is cancelled.
func Serve(ctx context.Context, in io.Reader, out io.Writer, prepare Prepare) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s := &server{ctx: ctx, prepare: prepare, out: out}
	requests, ended := make(chan dap.RequestMessage), make(chan error, 1)
	go func() { ended <- s.read(bufio.NewReader(in), requests) }() // it may stay blocked until the process exits
	var err error
	for !s.done {
		if s.job == nil && len(s.deferred) > 0 {
			request := s.deferred[0]
			s.deferred = s.deferred[1:]
			s.answer(request)
			continue
		}
		select {
		case request := <-requests:
			s.receive(request)
		case finish := <-s.job.result():
			s.job = nil
			finish()
		case err = <-ended:
			s.done = true
		case <-ctx.Done():
			s.done = true
		}
	}
	err = errors.Join(err, s.close())
	s.sending.Lock()
	defer s.sending.Unlock()
	return errors.Join(err, s.failure)
}

// read passes on requests until the input ends. It refuses one that it cannot decode.
func (s *server) read(in *bufio.Reader, requests chan<- dap.RequestMessage) error {
	for {
		content, err := dap.ReadBaseMessage(in)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("standard input is not the Debug Adapter Protocol: %w", err)
		}
		message, err := dap.DecodeProtocolMessage(content)
		if r, ok := message.(*dap.InitializeRequest); ok { // go-dap does not know these defaults
			r.Arguments.LinesStartAt1, r.Arguments.ColumnsStartAt1 = true, true
			err = json.Unmarshal(content, r)
		}
		if err != nil {
			var request dap.Request
			_ = json.Unmarshal(content, &request) // as much of it as there is
			s.refuse(&request, fmt.Errorf("the request is not understood: %w", err))
		} else if request, ok := message.(dap.RequestMessage); ok {
			select {
			case requests <- request:
			case <-s.ctx.Done():
				return nil
			}
		}
	}
}

// receive answers a request now if it can, and otherwise when the job has finished.
func (s *server) receive(request dap.RequestMessage) {
	switch r := request.(type) {
	case *dap.PauseRequest, *dap.ThreadsRequest, *dap.DisconnectRequest, *dap.TerminateRequest:
		s.answer(request)
		return
	case *dap.EvaluateRequest:
		if s.typeInput(r) {
			return
		}
	}
	switch {
	case s.job == nil:
		s.answer(request)
	case s.job.resumable:
		s.suspend(func() { s.answer(request) })
	default:
		s.deferred = append(s.deferred, request)
	}
}

// answer sends the response to a request, unless the handler has left that to a job.
func (s *server) answer(request dap.RequestMessage) {
	response, then, err := s.handle(request)
	if err != nil {
		s.refuse(request.GetRequest(), err)
		return
	} else if response != nil {
		s.respond(request.GetRequest(), response)
	}
	if then != nil {
		then()
	}
}

// handle returns a request's response, and what must be done after that has been sent.
func (s *server) handle(request dap.RequestMessage) (_ dap.ResponseMessage, then func(), _ error) {
	switch r := request.(type) {
	case *dap.InitializeRequest:
		s.client = r.Arguments
		return &dap.InitializeResponse{Body: capabilities()}, nil, nil
	case *dap.LaunchRequest:
		return &dap.LaunchResponse{}, func() { s.notify("initialized", &dap.InitializedEvent{}) }, s.launch(r.Arguments)
	case *dap.DisconnectRequest:
		s.done = true
		return &dap.DisconnectResponse{}, nil, s.close()
	case *dap.TerminateRequest:
		return &dap.TerminateResponse{}, func() { s.notify("terminated", &dap.TerminatedEvent{}) }, s.close()
	case *dap.ThreadsRequest:
		return &dap.ThreadsResponse{Body: dap.ThreadsResponseBody{Threads: append([]dap.Thread{}, s.threads...)}}, nil, nil
	case *dap.AttachRequest:
		return nil, nil, errors.New("there is nothing to attach to: use a launch configuration")
	}
	if s.d == nil {
		return nil, nil, errors.New("no machine has been launched")
	}
	if response, then := s.handleMove(request); response != nil {
		return response, then, nil
	}
	response, err := s.handleQuery(request)
	return response, nil, err
}

func (s *server) handleQuery(request dap.RequestMessage) (dap.ResponseMessage, error) {
	switch r := request.(type) {
	case *dap.SetBreakpointsRequest:
		return s.setSourceBreakpoints(r.Arguments), nil
	case *dap.SetFunctionBreakpointsRequest:
		return s.setFunctionBreakpoints(r.Arguments), nil
	case *dap.SetInstructionBreakpointsRequest:
		return s.setInstructionBreakpoints(r.Arguments), nil
	case *dap.SetExceptionBreakpointsRequest:
		return s.setExceptionBreakpoints(r.Arguments), nil
	case *dap.SetDataBreakpointsRequest:
		return s.setDataBreakpoints(r.Arguments), nil
	case *dap.DataBreakpointInfoRequest:
		return s.dataBreakpointInfo(r.Arguments), nil
	case *dap.StackTraceRequest:
		return s.stackTrace(r.Arguments)
	case *dap.SourceRequest:
		return s.sourceText(r.Arguments)
	case *dap.ScopesRequest:
		return s.scopes(r.Arguments)
	case *dap.VariablesRequest:
		return s.variables(r.Arguments)
	case *dap.SetVariableRequest:
		return s.setVariable(r.Arguments)
	case *dap.EvaluateRequest:
		return s.evaluate(r)
	case *dap.CompletionsRequest:
		return s.completions(r.Arguments), nil
	case *dap.ReadMemoryRequest:
		return s.readMemory(r.Arguments)
	case *dap.WriteMemoryRequest:
		return s.writeMemory(r.Arguments)
	case *dap.DisassembleRequest:
		return s.disassemble(r.Arguments)
	default:
		return nil, fmt.Errorf("the request %s is not supported", request.GetRequest().Command)
	}
}

func capabilities() dap.Capabilities {
	return dap.Capabilities{
		SupportsConfigurationDoneRequest: true, SupportsTerminateRequest: true, SupportsStepBack: true, SupportsSteppingGranularity: true,
		SupportsFunctionBreakpoints: true, SupportsInstructionBreakpoints: true, SupportsDataBreakpoints: true, SupportsLogPoints: true,
		SupportsConditionalBreakpoints: true, SupportsHitConditionalBreakpoints: true,
		SupportsExceptionFilterOptions: true, ExceptionBreakpointFilters: exceptionFilters(),
		SupportsEvaluateForHovers: true, SupportsSetVariable: true, SupportsValueFormattingOptions: true, SupportsCompletionsRequest: true,
		SupportsReadMemoryRequest: true, SupportsWriteMemoryRequest: true, SupportsDisassembleRequest: true, SupportsDelayedStackTraceLoading: true,
	}
}

func (s *server) send(message dap.Message, header *dap.ProtocolMessage, kind string) {
	s.sending.Lock()
	defer s.sending.Unlock()
	s.sequence++
	*header = dap.ProtocolMessage{Seq: s.sequence, Type: kind}
	if s.failure == nil {
		s.failure = dap.WriteProtocolMessage(s.out, message)
	}
}

func (s *server) respond(to *dap.Request, response dap.ResponseMessage) {
	r := response.GetResponse()
	r.RequestSeq, r.Command, r.Success = to.Seq, to.Command, r.Message == ""
	s.send(response, &r.ProtocolMessage, "response")
}

func (s *server) refuse(to *dap.Request, err error) {
	response := &dap.ErrorResponse{Response: dap.Response{Message: err.Error()}}
	// The message is a variable, since a format would give its braces a meaning.
	response.Body.Error = &dap.ErrorMessage{Id: 1, Format: "{_text}", Variables: map[string]string{"_text": err.Error()}, ShowUser: to.Command == "launch"}
	s.respond(to, response)
}

func (s *server) notify(name string, event dap.EventMessage) {
	event.GetEvent().Event = name
	s.send(event, &event.GetEvent().ProtocolMessage, "event")
}

// print shows text in the debug console. Its category is console, stdout or stderr.
func (s *server) print(category, text string) {
	if text != "" {
		s.notify("output", &dap.OutputEvent{Body: dap.OutputEventBody{Category: category, Output: text}})
	}
}
