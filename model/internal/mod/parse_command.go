package mod

var commandKinds = map[string]commandKind{
	"let": letCommand, "fix": fixCommand, "unfix": unfixCommand,
	"for": forCommand, "repeat": repeatCommand, "if": ifCommand,
}

func (p *parser) atCommand() bool {
	_, runs := commandKinds[p.tok.text]
	return p.tok.kind == word && (runs || harmless[p.tok.text])
}

// topCommand reads a command that is not inside another.
func (p *parser) topCommand() {
	p.numeric = true
	commands := p.command(nil)
	p.slots = max(p.slots, p.frame)
	if len(commands) > 0 && p.takesEffect() {
		p.commands = append(p.commands, commands...)
	}
}

// command reads one command, and appends it to list unless all it does is print.
func (p *parser) command(list []command) []command {
	switch {
	case p.accept(";"):
		return list
	case p.is("solve"):
		refuse(p.tok.at, "solve inside for, repeat or if")
	case !p.atCommand():
		if otherStatements[p.tok.text] {
			p.unknownStatement()
		}
		p.unexpected("a command such as let")
	case harmless[p.tok.text]:
		p.skipCommand()
		return list
	}
	p.descend()
	defer p.ascend()
	defer p.leaveScope(len(p.scope))
	c := command{kind: commandKinds[p.tok.text], at: p.tok.at}
	p.next()
	switch c.kind {
	case ifCommand:
		c.value = p.condition()
		p.expect("then")
		if c.body = p.block(); p.accept("else") {
			c.otherwise = p.block()
		}
	case forCommand:
		c.index = p.indexing()
		c.body = p.block()
	case repeatCommand:
		c.value = p.loopTest()
		if !p.is("{") {
			p.unexpected(`"{"`)
		}
		c.body = p.block()
		if c.after = p.loopTest(); c.after != nil {
			p.expect(";")
		}
	default:
		p.assignment(&c)
	}
	if c.target == nil && len(c.body)+len(c.otherwise) == 0 {
		return list
	}
	return append(list, c)
}

// loopTest reads "while condition" or "until condition", if either is there, as
// the condition for going on.
func (p *parser) loopTest() *node {
	switch {
	case p.accept("while"):
		return p.condition()
	case p.accept("until"):
		return p.not(p.tok.at, p.condition())
	}
	return nil
}

// block reads one command, or several in braces.
func (p *parser) block() (list []command) {
	if !p.accept("{") {
		return p.command(nil)
	}
	for !p.accept("}") {
		list = p.command(list)
	}
	return list
}

// assignment reads the rest of let, fix or unfix.
func (p *parser) assignment(c *command) {
	if p.is("{") {
		c.index = p.indexing()
	}
	s := p.lookUp()
	p.checkAssignable(s, p.tok.at)
	if c.kind != letCommand && s.kind != varSymbol {
		fail(p.tok.at, "%s is a %v, and only variables can be fixed", s.name, s.kind)
	}
	if c.kind != letCommand && c.index == nil && p.peek().is(";") {
		c.target = p.newNode(node{form: reference, at: p.tok.at, symbol: s}) // all its members
		p.next()
	} else {
		c.target = p.reference(s)
	}
	if c.kind == letCommand || p.is(":=") {
		p.expect(":=")
		c.value = p.valueFor(s)
	}
	s.commanded = s.commanded || c.value != nil && !p.solved
	if !p.is("}") {
		p.expect(";")
	}
}

// checkAssignable fails unless let and data can give values to s.
func (p *parser) checkAssignable(s *symbol, at position) {
	switch {
	case s.kind > varSymbol:
		fail(at, "%s is not a set, param or variable, and cannot be given a value", s.name)
	case s.kind == varSymbol && s.body != nil:
		fail(at, "%s is a defined variable, and cannot be given a value", s.name)
	case s.body != nil:
		fail(at, "%s is defined in its declaration: write \"default\" there in place of \":=\" to give it another value", s.name)
	}
}

// valueFor reads a value of the sort that s holds.
func (p *parser) valueFor(s *symbol) *node {
	if s.kind != setSymbol {
		return p.constant()
	}
	n := p.setExpression()
	if s.dim == 0 {
		s.dim = n.dim
	}
	matchDims(n.at, s.dim, n.dim)
	return n
}

// checkStatement reads "check [indexing] [:] condition;".
func (p *parser) checkStatement() {
	defer p.leaveScope(0)
	c := command{kind: checkCommand, at: p.tok.at}
	p.numeric = true
	if p.next(); p.is("{") {
		c.index = p.indexing()
	}
	p.accept(":")
	c.value = p.condition()
	p.expect(";")
	p.slots = max(p.slots, p.frame)
	if p.solved {
		p.lateSteps = true
	} else {
		p.checks = append(p.checks, c)
	}
}
