// JSON Lines and CSV, both with the fields of the `events` view in its order, and CaitSith's lines.

#include <algorithm>

#include <fmt/core.h>

#include "aca/audit/time_text.h"
#include "aca/audit/views.h"
#include "json.h"
#include "views/wording.h"

namespace aca {
namespace {

enum class Shape : std::uint8_t { Number, Bytes, Json };

std::string json_of(const std::optional<std::vector<std::string>>& words) {
  return words ? audit::json_array(*words) : "";
}

std::string json_of(const std::optional<FileInfo>& file) {
  return file ? fmt::format(R"({{"dev":{},"ino":{},"mode":{},"uid":{},"gid":{}}})", file->id.device,
                            file->id.inode, file->mode, file->uid, file->gid)
              : "";
}

// Calls `field(name, shape, value)`. An empty value is a missing one.
void for_each_field(std::int64_t session, std::int64_t seq, const Record& record,
                    const auto& field) {
  field("session", Shape::Number, std::to_string(session));
  field("seq", Shape::Number, std::to_string(seq));
  field("time", Shape::Bytes, utc_text(record.time));
  field("pid", Shape::Number, std::to_string(record.pid));
  field("ppid", Shape::Number, std::to_string(record.ppid));
  field("uid", Shape::Number, std::to_string(record.uid));
  field("gid", Shape::Number, std::to_string(record.gid));
  field("auid", Shape::Number, record.auid ? std::to_string(*record.auid) : "");
  field("exe", Shape::Bytes, record.exe);
  field("call", Shape::Bytes, record.call);
  field("op", Shape::Bytes, record.op);
  field("event", Shape::Bytes, record.event);
  field("path", Shape::Bytes, record.path);
  field("path2", Shape::Bytes, record.path2);
  field("verdict", Shape::Bytes, name_of(record.verdict));
  field("errno", Shape::Number, std::to_string(record.error));
  field("rule", Shape::Bytes, record.rule);
  field("tag", Shape::Bytes, record.tag);
  field("argv", Shape::Json, json_of(record.argv));
  field("env", Shape::Json, json_of(record.env));
  field("file", Shape::Json, json_of(record.file));
  field("domain", Shape::Bytes, record.domain);
  field("label", Shape::Bytes, record.label);
  field("info", Shape::Bytes, record.info);
  field("detail", Shape::Bytes, record.detail);
}

class JsonPrinter final : public RecordPrinter {
 public:
  explicit JsonPrinter(Output& out) : out_(out) {}

  void print(std::int64_t session, std::int64_t seq, const Record& record) override {
    line_.clear();
    for_each_field(session, seq, record,
                   [&](const char* name, Shape shape, std::string_view value) {
                     line_.append(line_.empty() ? "{\"" : ",\"").append(name).append("\":");
                     if (value.empty()) {
                       line_ += "null";
                     } else if (shape == Shape::Bytes) {
                       line_ += audit::json_string(value);
                     } else {
                       line_ += value;
                     }
                   });
    out_.line(line_ += '}');
  }

 private:
  Output& out_;
  std::string line_;
};

// Escapes each character that would start a formula, in the way that the text's reader undoes.
// In many languages a spreadsheet starts a new cell at a semicolon.
std::string without_formulas(std::string_view text, Shape shape) {
  std::string safe;
  bool starts_cell = true;
  for (const char byte : text) {
    if (starts_cell && (byte == '=' || byte == '+' || byte == '-' || byte == '@')) {
      safe +=
          fmt::format("{}{:02x}", shape == Shape::Json ? "\\u00" : "\\x", static_cast<int>(byte));
    } else {
      safe += byte;
    }
    starts_cell = byte == ';' || (starts_cell && (byte == ' ' || byte == '"'));
  }
  return safe;
}

std::string csv_cell(std::string_view value, Shape shape) {
  if (shape == Shape::Number || value.empty()) {
    return std::string(value);
  }
  std::string text = shape == Shape::Json ? without_formulas(value, shape)
                                          : without_formulas(audit::printable(value), shape);
  if (text.find_first_of(",\";") == std::string::npos) {
    return text;
  }
  std::string quoted = "\"";
  for (const char byte : text) {
    quoted.append(byte == '"' ? 2 : 1, byte);
  }
  return quoted + '"';
}

class CsvPrinter final : public RecordPrinter {
 public:
  explicit CsvPrinter(Output& out) : out_(out) {
    for_each_field(0, 0, Record{}, [&](const char* name, Shape, std::string_view) {
      line_.append(name).push_back(',');
    });
    end_line();
  }

  void print(std::int64_t session, std::int64_t seq, const Record& record) override {
    for_each_field(session, seq, record, [&](const char*, Shape shape, std::string_view value) {
      line_.append(csv_cell(value, shape)).push_back(',');
    });
    end_line();
  }

 private:
  void end_line() {
    line_.pop_back();
    out_.line(line_);
    line_.clear();
  }

  Output& out_;
  std::string line_;
};

class CaitSithPrinter final : public RecordPrinter {
 public:
  explicit CaitSithPrinter(Output& out) : out_(out) {}

  Lists needs() const override { return Lists::None; }

  void print(std::int64_t /*session*/, std::int64_t /*seq*/, const Record& record) override {
    if (!record.is_from_caitsith()) {
      return;
    }
    std::string time = utc_text(record.time);
    time.resize(time.find('.'));
    std::ranges::replace(time, '-', '/');
    std::ranges::replace(time, 'T', ' ');
    // Its backslashes must stay as they are. Only a forged line has anything else to escape.
    const bool is_plain =
        std::ranges::all_of(record.detail, [](char byte) { return byte >= ' ' && byte <= '~'; });
    out_.line(
        fmt::format("#{}# {}", time, is_plain ? record.detail : audit::printable(record.detail)));
  }

 private:
  Output& out_;
};

}  // namespace

std::unique_ptr<RecordPrinter> make_caitsith_printer(Output& out) {
  return std::make_unique<CaitSithPrinter>(out);
}

std::unique_ptr<RecordPrinter> make_json_printer(Output& out) {
  return std::make_unique<JsonPrinter>(out);
}

std::unique_ptr<RecordPrinter> make_csv_printer(Output& out) {
  return std::make_unique<CsvPrinter>(out);
}

}  // namespace aca
