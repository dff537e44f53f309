//! Text for people, laid out as rustc lays out its errors.

use super::printable;
use crate::graph::Location;
use crate::report::{Finding, Report, Severity, count};
use anstyle::{AnsiColor, Style};
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, Default)]
pub struct TextStyle {
    pub is_coloured: bool,
    /// How many findings of each rule to show; nothing for all.
    pub cap: Option<usize>,
}

impl TextStyle {
    fn bold(self, colour: Option<AnsiColor>) -> Style {
        if self.is_coloured { Style::new().bold().fg_color(colour.map(Into::into)) } else { Style::new() }
    }

    fn of(self, severity: Severity) -> Style {
        self.bold(Some(match severity {
            Severity::Violation => AnsiColor::Red,
            Severity::Warning => AnsiColor::Yellow,
            Severity::Info => AnsiColor::Cyan,
        }))
    }

    /// A heading and, if there is a place, its line with a mark under it. Returns the margin's width.
    pub fn diagnostic(
        self,
        out: &mut dyn Write,
        severity: Severity,
        title: &str,
        message: &str,
        location: Option<&Location>,
    ) -> io::Result<usize> {
        let (colour, bold, margin) = (self.of(severity), self.bold(None), self.bold(Some(AnsiColor::Blue)));
        writeln!(out, "{colour}{}{colour:#}{bold}: {}{bold:#}", printable(title), printable(message))?;
        let Some(location) = location else { return Ok(1) };
        let Location { line, excerpt, span, .. } = location;
        let width = line.to_string().len();
        let marked = printable(&excerpt[span.clone()]).width().max(1);
        let indent = printable(&excerpt[..span.start]).width();
        writeln!(out, "{:width$}{margin}-->{margin:#} {}", "", printable(&location.to_string()))?;
        writeln!(out, "{:width$} {margin}|{margin:#}", "")?;
        writeln!(out, "{margin}{line} |{margin:#} {}", printable(excerpt).trim_end())?;
        writeln!(out, "{:width$} {margin}|{margin:#} {:indent$}{colour}{}{colour:#}", "", "", "^".repeat(marked))?;
        Ok(width)
    }
}

pub fn write(report: &Report, style: &TextStyle, out: &mut dyn Write) -> io::Result<()> {
    let groups = report.by_rule();
    let cap = style.cap.unwrap_or(usize::MAX);
    for (_, rule, findings) in &groups {
        for (number, finding) in findings.iter().take(cap).enumerate() {
            write_finding(report, finding, *style, number == 0, out)?;
        }
        if findings.len() > cap {
            writeln!(out, "… {} more of {} left out; --all shows them\n", findings.len() - cap, printable(rule))?;
        }
    }
    let width = groups.iter().map(|group| group.2.len().to_string().len()).max().unwrap_or(0);
    for (severity, rule, findings) in &groups {
        let colour = style.of(*severity);
        writeln!(out, "  {:>width$}  {colour}{severity:9}{colour:#}  {}", findings.len(), printable(rule))?;
    }
    let worst = groups.first().map(|group| group.0).or((report.focus_nodes == Some(0)).then_some(Severity::Warning));
    let colour = worst.map_or(style.bold(Some(AnsiColor::Green)), |severity| style.of(severity));
    writeln!(out, "{colour}{}{colour:#}", report.verdict())?;
    let left_out: usize = groups.iter().map(|group| group.2.len().saturating_sub(cap)).sum();
    if left_out > 0 {
        writeln!(out, "note: {} not shown", count(left_out, "finding"))?;
    }
    report.caveats().iter().try_for_each(|caveat| writeln!(out, "note: {}", printable(caveat)))
}

fn write_finding(
    report: &Report,
    finding: &Finding,
    style: TextStyle,
    is_first: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let title = format!("{}[{}]", finding.severity, finding.rule());
    let width = style.diagnostic(out, finding.severity, &title, &finding.message, finding.location())?;
    let (bold, margin) = (style.bold(None), style.bold(Some(AnsiColor::Blue)));
    let mut remark = |label: &str, text: &str| {
        writeln!(out, "{:width$} {margin}={margin:#} {bold}{label}{bold:#}: {}", "", printable(text))
    };
    remark("focus", &super::focus(report, finding))?;
    finding.notes.iter().try_for_each(|note| remark("note", note))?;
    let mut details: Vec<_> = finding.details.iter().rev().map(|detail| (0, detail)).collect();
    while let Some((depth, detail)) = details.pop() {
        let line = detail.location().map(|place| format!(" (line {})", place.line)).unwrap_or_default();
        remark("because", &format!("{}{}{line}", "  ".repeat(depth), detail.message))?;
        details.extend(detail.details.iter().rev().map(|inner| (depth + 1, inner)));
    }
    // The general advice is the same for every finding of a rule, so once is enough.
    if let Some(help) = finding.suggestion.as_deref().or(super::help(report, finding).filter(|_| is_first)) {
        remark("help", help)?;
    }
    writeln!(out)
}
