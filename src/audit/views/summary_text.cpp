#include <cctype>

#include <fmt/core.h>

#include "aca/audit/views.h"
#include "analysis/summary.h"
#include "views/table.h"
#include "views/wording.h"

namespace aca {
namespace {

using audit::Section;
using audit::Tally;

// Nothing in a code span is markup or a link, if the text cannot end the span or the cell.
std::string code_span(std::string_view printable_text) {
  std::string span;
  for (const char byte : printable_text) {
    if (byte == '`' || byte == '|' || byte == '<') {
      span += fmt::format("\\x{:02x}", static_cast<int>(byte));
    } else {
      span += byte;
    }
  }
  return span.empty() ? span : "`" + span + "`";
}

std::string in_capitals(std::string_view word) {
  std::string capitals(word);
  for (char& letter : capitals) {
    letter = static_cast<char>(std::toupper(letter));
  }
  return capitals;
}

void print_plain_rows(const Section& section, const std::vector<Tally::Row>& rows, Style style,
                      Output& out) {
  audit::Table::Cells headings{"  COUNT"};
  for (const std::string_view column : section.columns) {
    headings.push_back(in_capitals(column));
  }
  audit::Table table(out, headings);
  for (const Tally::Row& row : rows) {
    audit::Table::Cells cells{fmt::format("{:7}", row.count)};
    for (const std::string& field : row.fields) {
      const bool is_quoted = section.quotes && &field == &row.fields.back();
      cells.push_back(is_quoted ? audit::quotation(field) : audit::printable(field));
    }
    table.add(std::move(cells), style);
  }
  table.flush();
}

void print_markdown_rows(const Section& section, const std::vector<Tally::Row>& rows, Output& out) {
  std::string heading = "| count |";
  std::string ruler = "|--:|";
  for (const std::string_view column : section.columns) {
    heading += fmt::format(" {} |", column);
    ruler += "---|";
  }
  out.line(heading);
  out.line(ruler);
  for (const Tally::Row& row : rows) {
    out.write(fmt::format("| {} |", row.count));
    for (const std::string& field : row.fields) {
      out.write(" " + code_span(audit::printable(field)) + " |");
    }
    out.line();
  }
}

std::string what_is_left_out(const Tally& tally, std::size_t shown) {
  const std::size_t rows = tally.size() - shown;
  if (tally.overflow() > 0) {
    return fmt::format("... and over {} more: too many to count, so `acalog show` has the rest",
                       rows);
  }
  return rows > 0 ? fmt::format("... and {} more", rows) : "";
}

void print_section(const Section& section, const SummaryOptions& options, Style style,
                   Output& out) {
  const auto rows = section.tally.top(options.limit == 0 ? SIZE_MAX : options.limit);
  if (rows.empty()) {
    return;
  }
  out.line();
  if (options.markdown) {
    out.line(fmt::format("### {}\n", section.title));
    print_markdown_rows(section, rows, out);
  } else {
    out.line(section.title, Style::Bold);
    print_plain_rows(section, rows, style, out);
  }
  if (const std::string rest = what_is_left_out(section.tally, rows.size()); !rest.empty()) {
    out.line((options.markdown ? "\n" : "  ") + rest);
  }
}

void print_heading(const Sessions& sessions, bool markdown, Output& out) {
  std::string title = audit::counted(std::ssize(sessions), "session");
  std::string facts;
  if (sessions.size() == 1) {
    const Session& only = sessions.front();
    title = markdown ? fmt::format("Session {}: {}", only.id,
                                   code_span(audit::command_line(only.command)))
                     : audit::title_of(only);
    facts = audit::facts_of(only);
  } else {
    std::int64_t records = 0;
    std::int64_t denials = 0;
    for (const Session& session : sessions) {
      records += session.records;
      denials += session.denials;
    }
    facts = fmt::format("{}, {} denied", audit::counted(records, "record"), denials);
  }
  out.line(markdown ? "## " + title + "\n" : title, markdown ? Style::Plain : Style::Bold);
  out.line(facts);
}

}  // namespace

void print_summary(LogReader& log, const Sessions& sessions, const SummaryOptions& options,
                   Output& out) {
  const audit::Summary summary = audit::summarize(log, sessions, audit::Reads::Skip);
  print_heading(sessions, options.markdown, out);
  print_section(summary.denied, options, Style::Alarm, out);
  for (const Section* section :
       {&summary.run, &summary.written, &summary.contacted, &summary.marks, &summary.suspended,
        &summary.messages, &summary.calls, &summary.tags}) {
    print_section(*section, options, Style::Plain, out);
  }
}

}  // namespace aca
