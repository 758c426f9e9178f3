// Running programs: the file, its chain of interpreters, and its loader.

#include <sys/mman.h>
#include <sys/syscall.h>

#include <algorithm>
#include <climits>
#include <cstdlib>

#include "aca/base/path.h"
#include "aca/trace/memory.h"
#include "aca/trace/proc.h"
#include "aca/trace/ptrace.h"
#include "decoder.h"
#include "families.h"
#include "invocation.h"

namespace aca {
namespace {

using Format = ProgramImage::Format;

// The kernel gives up after this many scripts in a row.
constexpr int kMostScripts = 5;
constexpr const char* kUnreadable = "acarun cannot judge a program that it may not read";

// A loader other than the system's, as chroots and other package managers have.
bool looks_like_loader(const Object& file, const ProgramImage& image) {
  const std::string_view name = leaf_of(file.path);
  return image.format == Format::Elf && image.interpreter.empty() &&
         image.is_position_independent &&
         (name.starts_with("ld-") || name.starts_with("ld.so") || name == "libc.so");
}

// Nothing if the exec is not to run; the plan then says why.
std::optional<ProgramImage> inspect(Decoder& decoder, const Location& location) {
  const std::optional<FileInfo>& info = location.object.info;
  if (decoder.has_failed() || location.error != 0 || !info) {
    decoder.fail(location.error != 0 ? location.error : ENOENT);
    return std::nullopt;
  }
  if (!info->is_regular() || (info->mode & 0111) == 0 || decoder.plan.doomed != 0) {
    decoder.fail(decoder.plan.doomed != 0 ? decoder.plan.doomed
                 : info->is_symlink()     ? ELOOP
                                          : EACCES);
    return std::nullopt;
  }
  const auto file = location.open(kForInspection);
  if (!file) {
    if (file.error().code == EACCES && ::access(location.object.path.c_str(), X_OK) == 0) {
      decoder.shut(EACCES, kUnreadable, location.object.path);
    }
    decoder.fail(file.error().code);
    return std::nullopt;
  }
  ProgramImage image = inspect_program(file->get(), info->mode);
  if (image.format == Format::Elf32) {
    decoder.shut(EACCES, kWhyNot32Bit, location.object.path);
    return std::nullopt;
  }
  return image;
}

const Object* ask_to_run(Decoder& decoder, Operation operation, const Location& location,
                         const ProgramImage& image, const Invocation* invocation) {
  const Object* file = decoder.keep(location.object);
  const ProgramKind kind =
      file->info ? decoder.around.loaders.kind_of(image, file->info->id) : ProgramKind::Dynamic;
  decoder.ask(
      {.operation = operation, .object = file, .program = {kind, image.privileged, invocation}});
  return file;
}

Location look_up_interpreter(Decoder& decoder, const std::string& path) {
  Location location = decoder.look_up({.path = path});
  decoder.plan.rivals.insert(decoder.plan.rivals.end(), location.rivals.begin(),
                             location.rivals.end());
  return location;
}

// A program can name any other as its loader, and that one runs first.
void ask_for_loader(Decoder& decoder, const std::string& path, const Invocation* invocation) {
  const Location loader = look_up_interpreter(decoder, path);
  if (loader.object.info && decoder.around.loaders.contains(loader.object.info->id)) {
    if (decoder.wants(Operation::UseLoader)) {
      decoder.ask(Operation::UseLoader, loader);
    }
    return;
  }
  if (auto image = inspect(decoder, loader)) {
    if (looks_like_loader(loader.object, *image)) {
      image->interpreter = path;  // It makes its programs no more static than the system's does.
    }
    image->privileged = false;
    ask_to_run(decoder, Operation::Interpret, loader, *image, invocation);
  }
}

// By what is mapped, since the loader's name could have changed hands since the exec.
bool has_system_loader(const Task& task) {
  const auto maps = read_file(proc_path(task.tid, "maps"));
  return maps && std::ranges::any_of(arch::traits().system_loaders, [&](const char* loader) {
           std::array<char, PATH_MAX> name{};
           const std::size_t found = ::realpath(loader, name.data()) != nullptr
                                         ? maps->find(std::string(name.data()) + "\n")
                                         : std::string::npos;
           return found != std::string::npos &&
                  found == maps->find('/', maps->rfind('\n', found) + 1);
         });
}

// The kernel reads the path before the flags, and looks it up after them.
bool has_bad_flags(const Decoder& decoder) {
  constexpr std::uint32_t kOnlyCheck = 0x10000;
  if (!decoder.has_flag(~(kOnlyCheck | AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH))) {
    return false;
  }
  const auto path =
      read_string(decoder.task(), decoder.call.pointer(*decoder.row.first.path), PATH_MAX);
  return path && (!path->empty() || decoder.has_flag(AT_EMPTY_PATH));
}

// The last symbolic link of the path as given, which tells the names of a multi-call program apart.
const Object* find_alias(Decoder& decoder, const Location& location) {
  if (!decoder.wants_details(Operation::Execute) || location.object.links.empty() ||
      decoder.has_failed()) {
    return nullptr;
  }
  const std::optional<std::size_t> directory = decoder.row.first.descriptor;
  return decoder.keep(decoder
                          .look_up({directory ? decoder.call.integer(*directory) : AT_FDCWD,
                                    decoder.plan.pinned.pins.front().bytes, Last::Keep})
                          .object);
}

Trap trap_exec(const CallRow& /*row*/, const Needs& needs) {
  return Trap::only_if(needs.watches_programs);
}

void decode_exec(Decoder& decoder) {
  if (has_bad_flags(decoder)) {
    decoder.fail(EINVAL);
    return;
  }
  Usage usage = Usage::from_at_flags(decoder.flags());
  // It becomes the program's AT_EXECFN and comm, and a script's $0.
  usage.keeps_given_path = true;
  usage.is_plain = decoder.flags() == 0;
  const Location location = decoder.locate(decoder.row.first, usage);
  const Object* alias = find_alias(decoder, location);
  const std::size_t strings = decoder.row.first.next();
  ask_to_execute(decoder, location,
                 std::make_shared<TaskInvocation>(decoder.task(), decoder.call.pointer(strings),
                                                  decoder.call.pointer(strings + 1)));
  if (alias != nullptr) {
    decoder.plan.requests.front().program.alias = alias;
  }
}

}  // namespace

void ask_to_execute(Decoder& decoder, const Location& location,
                    std::shared_ptr<TaskInvocation> strings) {
  decoder.plan.claims.rely_on(kProcessMemory);
  ExpectedProgram& expected = decoder.plan.program.emplace();
  expected.invocation = std::move(strings);
  const Invocation* invocation = expected.invocation.get();

  std::optional<ProgramImage> image = inspect(decoder, location);
  const Object* file = expected.named =
      ask_to_run(decoder, Operation::Execute, location, image.value_or(ProgramImage()), invocation);
  const int doomed_by_name = decoder.plan.doomed;
  for (int scripts = 0; image && image->format == Format::Script; ++scripts) {
    const Location interpreter = look_up_interpreter(decoder, image->interpreter);
    if (scripts == kMostScripts) {
      decoder.fail(ELOOP);
    }
    image = inspect(decoder, interpreter);
    if (image) {
      file = ask_to_run(decoder, Operation::Interpret, interpreter, *image, invocation);
    }
  }
  if (image && image->format == Format::Elf) {
    expected.binary = file;
    expected.image = *image;
    expected.is_loader =
        decoder.around.loaders.contains(file->info->id) || looks_like_loader(*file, *image);
    if (!image->interpreter.empty()) {
      ask_for_loader(decoder, image->interpreter, invocation);
    }
  }
  // A missing interpreter does not excuse a program that is denied.
  decoder.plan.doomed = doomed_by_name;
}

const Family families::kExec{trap_exec, decode_exec};

std::optional<std::string> find_impostor(const Task& task, const ExpectedProgram& expected) {
  const auto running = inspect_running_program(task.tid);
  if (!running) {
    tracing::call_stop(task.tid);  // Throws if its death is the reason.
    return "acarun cannot look into the new program";
  }
  if (expected.binary != nullptr &&
      (running->file.id != expected.binary->info->id || running->image != expected.image)) {
    return "the program was replaced after it had been judged";
  }
  if (!expected.invocation->was_delivered(expected.binary != expected.named)) {
    return "the arguments or the environment were changed after they had been read";
  }
  return std::nullopt;
}

Plan decode_running_program(const Surroundings& around, Caller& caller) {
  const SystemCall nothing;
  Decoder decoder(around, caller, *find_call("execve"), nothing);
  decoder.plan.event_type = EventType::Exec;
  if (const auto running = inspect_running_program(caller.tid())) {
    const auto& [file, image] = *running;
    const Location location{.object = {.path = caller.executable(), .info = file}};
    ask_to_run(decoder, Operation::Interpret, location, image, nullptr);
    if (around.loaders.contains(file.id) || looks_like_loader(location.object, image) ||
        (!image.interpreter.empty() && !has_system_loader(caller.task()))) {
      decoder.shut(EACCES, "killed: it would go on to load a program that was not judged",
                   caller.executable());
    }
  } else {
    decoder.shut(EACCES, "acarun cannot look into the new program");
  }
  return std::move(decoder.plan);
}

std::optional<Plan> decode_loaded_program(const Surroundings& around, Caller& caller,
                                          const SystemCall& call) {
  if (call.number != SYS_mmap || (call.arguments[3] & MAP_ANONYMOUS) != 0) {
    return std::nullopt;
  }
  Decoder decoder(around, caller, *find_call("mmap"), call);
  const Location location = decoder.look_up({.directory = call.integer(4)});
  const bool is_file = location.object.info && location.object.info->is_regular();
  const auto file = is_file ? location.open(kForInspection) : Errno{EACCES};
  if (!file) {
    decoder.shut(EACCES, kUnreadable, location.object.path);
    return std::move(decoder.plan);
  }
  const ProgramImage image = inspect_program(file->get(), location.object.info->mode);
  if (image.format != Format::Elf) {
    return std::nullopt;  // The loader's cache.
  }
  ExpectedProgram& expected = decoder.plan.program.emplace();
  if (decoder.wants_details(Operation::Execute)) {
    expected.invocation = TaskInvocation::by_loader(caller.task());
  }
  expected.named =
      ask_to_run(decoder, Operation::Execute, location, image, expected.invocation.get());
  decoder.plan.requests.back().program.is_under_way = true;
  decoder.plan.event_type = EventType::Exec;
  return std::move(decoder.plan);
}

}  // namespace aca
