package conformance_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strconv"
	"strings"
)

// compiler turns a test, written in a little of Go's syntax, into 88100 code.
//
// Every value is an unsigned word and every variable is static. A name in upper
// case is a constant of the guest library. a[i] is a byte, *a a word, and a string
// its address. A comparison that stands alone must hold, and so must these:
//
//	fails(call, errno)        the call returns -1 and sets errno
//	child(func() { ... })     a child runs the body and exits with 0
//	killed(signal, statement) a child dies of the signal
type compiler struct {
	text, data strings.Builder
	labels     int
	scope      string
	variables  map[string]bool
}

// compile returns assembler source for the prelude's functions and a main.
func compile(prelude, body string) (string, error) {
	file, err := parser.ParseFile(token.NewFileSet(), "", "package p\n"+prelude+"\nfunc main(argc, argv word) {\n"+body+"\nreturn 0\n}", 0)
	if err != nil {
		return "", err
	}
	c := &compiler{variables: map[string]bool{}}
	for _, declaration := range file.Decls {
		c.function(declaration.(*ast.FuncDecl))
	}
	return "\t.globl main\n\t.text\n" + c.text.String() + "\t.data\n" + c.data.String(), nil
}

func (c *compiler) emit(format string, args ...any) {
	for line := range strings.SplitSeq(fmt.Sprintf(format, args...), "; ") {
		fmt.Fprintf(&c.text, "\t%s\n", line)
	}
}

func (c *compiler) label() string {
	c.labels++
	return fmt.Sprintf("L%d", c.labels)
}

func (c *compiler) push()            { c.emit("subu r31,r31,8; st r2,r31,0") }
func (c *compiler) pop(register int) { c.emit("ld r%d,r31,0; addu r31,r31,8", register) }

func (c *compiler) variable(name string) string {
	if name == "errno" {
		return name
	}
	name = c.scope + "." + name
	if !c.variables[name] {
		c.variables[name] = true
		fmt.Fprintf(&c.data, "\t.balign 4\n%s:\t.word 0\n", name)
	}
	return name
}

func (c *compiler) constant(text string) string {
	name := c.label()
	fmt.Fprintf(&c.data, "%s:\t.string %s\n", name, strconv.Quote(text))
	return name
}

func (c *compiler) function(f *ast.FuncDecl) {
	c.scope = f.Name.Name
	c.emit("%s:; subu r31,r31,8; st r1,r31,0", c.scope)
	for _, parameters := range f.Type.Params.List {
		for i, name := range parameters.Names {
			c.emit("store r%d,%s", 2+i, c.variable(name.Name))
		}
	}
	c.statement(f.Body)
	c.statement(&ast.ReturnStmt{})
}

func (c *compiler) statement(statement ast.Stmt) {
	switch s := statement.(type) {
	case *ast.BlockStmt:
		for _, inner := range s.List {
			c.statement(inner)
		}
	case *ast.AssignStmt:
		c.assign(s.Lhs[0], s.Rhs[0])
	case *ast.ReturnStmt:
		for _, result := range s.Results {
			c.value(result)
		}
		c.pop(1)
		c.emit("jmp r1")
	case *ast.IfStmt:
		end := c.label()
		c.value(s.Cond)
		c.emit("bcnd eq0,r2,%s", end)
		c.statement(s.Body)
		c.emit("%s:", end)
	case *ast.RangeStmt:
		top, end, n := c.label(), c.label(), c.variable(s.Key.(*ast.Ident).Name)
		c.emit("store r0,%s; %s:", n, top)
		c.value(&ast.BinaryExpr{X: s.Key, Op: token.LSS, Y: s.X})
		c.emit("bcnd eq0,r2,%s", end)
		c.statement(s.Body)
		c.emit("load r2,%s; addu r2,r2,1; store r2,%[1]s; br %s; %s:", n, top, end)
	case *ast.ExprStmt:
		c.check(s.X)
	default:
		c.emit(".error \"%T is not supported\"", s)
	}
}

func (c *compiler) assign(to, from ast.Expr) {
	c.value(from)
	if name, ok := to.(*ast.Ident); ok {
		c.emit("store r2,%s", c.variable(name.Name))
		return
	}
	c.push()
	suffix := c.address(to)
	c.pop(3)
	c.emit("st%s r3,r2,0", suffix)
}

// address leaves in r2 where a byte or a word is, and returns the suffix for its size.
func (c *compiler) address(e ast.Expr) string {
	if index, ok := e.(*ast.IndexExpr); ok {
		c.value(&ast.BinaryExpr{X: index.X, Op: token.ADD, Y: index.Index})
		return ".b"
	}
	c.value(e.(*ast.StarExpr).X)
	return ""
}

// check evaluates e, and if it is a claim that is false, prints it and exits.
func (c *compiler) check(e ast.Expr) {
	call, _ := e.(*ast.CallExpr)
	switch _, claim := e.(*ast.BinaryExpr); {
	case claim:
		c.value(e)
	case call != nil && types.ExprString(call.Fun) == "fails":
		c.emit("store r0,errno")
		c.call("failed", call.Args)
	case call != nil && types.ExprString(call.Fun) == "child":
		c.inChild(call.Args[0], ast.NewIdent("0"))
	case call != nil && types.ExprString(call.Fun) == "killed":
		c.inChild(call.Args[1], call.Args[0])
	default:
		c.value(e)
		return
	}
	fine, text := c.label(), "not so: "+types.ExprString(e)+"\n"
	c.emit("bcnd ne0,r2,%s; li r2,1; li r3,%s; li r4,%d; bsr write; li r2,1; bsr _exit; %[1]s:", fine, c.constant(text), len(text))
}

func (c *compiler) inChild(body, status ast.Expr) {
	parent := c.label()
	c.emit("bsr fork; bcnd ne0,r2,%s", parent)
	if f, ok := body.(*ast.FuncLit); ok {
		c.statement(f.Body)
	} else {
		c.value(body)
	}
	c.emit("li r2,0; bsr _exit; %s:; bsr wait_for", parent)
	c.binary(token.EQL, status)
}

func (c *compiler) call(name string, args []ast.Expr) {
	for _, arg := range args {
		c.value(arg)
		c.push()
	}
	for i := range args {
		c.pop(1 + len(args) - i)
	}
	c.emit("bsr %s", name)
}

// value leaves the value of an expression in r2.
func (c *compiler) value(expression ast.Expr) {
	switch e := expression.(type) {
	case *ast.ParenExpr:
		c.value(e.X)
	case *ast.BasicLit:
		text, _ := strconv.Unquote(e.Value)
		c.emit("li r2,%s", map[token.Token]func() string{
			token.INT:    func() string { n, _ := strconv.ParseUint(e.Value, 0, 32); return fmt.Sprint(n) },
			token.CHAR:   func() string { return fmt.Sprint(text[0]) },
			token.STRING: func() string { return c.constant(text) },
		}[e.Kind]())
	case *ast.Ident:
		if e.Name == strings.ToUpper(e.Name) {
			c.emit("li r2,%s", e.Name)
		} else {
			c.emit("load r2,%s", c.variable(e.Name))
		}
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			c.emit("li r2,%s", c.variable(e.X.(*ast.Ident).Name))
		} else {
			c.value(e.X)
			c.emit("subu r2,r0,r2")
		}
	case *ast.BinaryExpr:
		c.value(e.X)
		c.binary(e.Op, e.Y)
	case *ast.CallExpr:
		c.call(types.ExprString(e.Fun), e.Args)
	default:
		c.emit("ld%s r2,r2,0", c.address(e))
	}
}

// binary combines r2 with the value of right.
func (c *compiler) binary(op token.Token, right ast.Expr) {
	c.push()
	c.value(right)
	c.pop(3)
	if bit, ok := map[token.Token]int{token.EQL: 2, token.NEQ: 3, token.GTR: 8, token.LEQ: 9, token.LSS: 10, token.GEQ: 11}[op]; ok {
		c.emit("cmp r2,r3,r2; extu r2,r2,1<%d>", bit)
		return
	}
	c.emit("%s r2,r3,r2", map[token.Token]string{
		token.ADD: "addu", token.SUB: "subu", token.MUL: "mul", token.AND: "and", token.OR: "or", token.SHR: "extu",
	}[op])
}
