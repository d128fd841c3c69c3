// The Yosys plugin. It registers the passes, starts Python for each call, and serves its requests.
//
// A request is a list of words: their count, then each word, all ended by NUL. The first word is
// "run", "log" or "warn", or one that ends the call: "done", "error", or "failed" for an error that
// has been shown already. Only "run" is answered: '0' on success, else '1'.
// hosts/served.py is the other end. `synthctl install-plugin` writes shim_config.h.

#include "kernel/yosys.h"

#include <cerrno>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "shim_config.h"

USING_YOSYS_NAMESPACE
PRIVATE_NAMESPACE_BEGIN

typedef std::vector<std::string> Words;

const char *const python_command[] = {SYNTHCTL_PYTHON_COMMAND};
const int cannot_start = 127;

// Runs before any static constructor, which would corrupt a Yosys whose classes have another layout.
__attribute__((constructor(101))) void require_same_yosys()
{
	if (strcmp(yosys_version_str, SYNTHCTL_YOSYS_VERSION) == 0)
		return;
	fprintf(stderr,
		"ERROR: The synthctl plugin was built for %s, but this is %s.\n"
		"       Build it again with 'synthctl install-plugin --yosys PATH'.\n",
		SYNTHCTL_YOSYS_VERSION, yosys_version_str);
	_exit(1);
}

struct Python {
	pid_t pid;
	FILE *requests;

	explicit Python(const Words &call)
	{
		int ends[2];
		if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0)
			log_cmd_error("synthctl cannot open a socket: %s.\n", strerror(errno));
		fcntl(ends[0], F_SETFD, FD_CLOEXEC);

		Words words(std::begin(python_command), std::end(python_command));
		words.push_back(std::to_string(ends[1]));
		words.insert(words.end(), call.begin(), call.end());
		std::vector<char *> argv;
		for (auto &word : words)
			argv.push_back(&word[0]);
		argv.push_back(nullptr);

		log_flush();
		if ((pid = fork()) == 0) {
			execv(argv[0], argv.data());
			_exit(cannot_start);
		}
		close(ends[1]);
		requests = fdopen(ends[0], "r");
		if (pid < 0 || requests == nullptr)
			log_error("synthctl cannot start a process: %s.\n", strerror(errno));
	}

	~Python() { finish(); }

	bool read_word(std::string &word)
	{
		word.clear();
		for (int c; (c = getc(requests)) != EOF; word += char(c))
			if (c == 0)
				return true;
		return false;
	}

	bool read_request(Words &words)
	{
		std::string count;
		if (!read_word(count))
			return false;
		words.resize(atoi(count.c_str()));
		for (auto &word : words)
			if (!read_word(word))
				return false;
		return !words.empty();
	}

	void answer(bool success) { send(fileno(requests), success ? "0" : "1", 1, MSG_NOSIGNAL); }

	int finish()
	{
		int status = 0;
		if (requests != nullptr) {
			fclose(requests);
			requests = nullptr;
			while (waitpid(pid, &status, 0) < 0 && errno == EINTR) {
			}
		}
		return status;
	}
};

void report_silent_end(int status)
{
	if (WIFEXITED(status) && WEXITSTATUS(status) == cannot_start)
		log_cmd_error("The synthctl plugin cannot start its Python package with %s.\n"
			      "       If that environment has moved, run 'synthctl install-plugin' from its new place.\n",
			      python_command[0]);
	log_cmd_error("synthctl's Python process ended with %s %d.\n"
		      "       If the machine ran out of memory, set -memory. Otherwise please report this.\n",
		      WIFSIGNALED(status) ? "signal" : "status",
		      WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status));
}

void serve(const Words &call, RTLIL::Design *design)
{
	Python python(call);
	bool command_failed = false;
	Words request;
	while (python.read_request(request)) {
		const std::string kind = request.front(), text = request.back();
		if (kind == "run") {
			// The interactive shell survives an error, so Python gets to put the design back.
			try {
				Pass::call(design, Words(request.begin() + 1, request.end()));
#ifdef __GLIBC__
				malloc_trim(0); // What Yosys has freed, Python and its workers may need.
#endif
				python.answer(true);
			} catch (log_cmd_error_exception &) {
				command_failed = true;
				python.answer(false);
			}
		} else if (kind == "log") {
			log("%s\n", text.c_str());
			log_flush();
		} else if (kind == "warn") {
			log_warning("%s\n", text.c_str());
		} else {
			python.finish();
			if (kind == "done")
				return;
			if (kind == "error")
				log_cmd_error("%s\n", text.c_str());
			if (command_failed)
				throw log_cmd_error_exception();
			log_flush();
			_exit(1);
		}
	}
	report_silent_end(python.finish());
}

void serve_pass(const char *name, Words args, RTLIL::Design *design)
{
	args[0] = name;
	log_header(design, "Executing %s.\n", name);
	log_push();
	serve(args, design);
	log_pop();
}

struct SynthctlPass : Pass {
	SynthctlPass() : Pass("synthctl", SYNTHCTL_PASS_SUMMARY) {}
	void help() override { serve({"help", "synthctl"}, nullptr); }
	void execute(Words args, RTLIL::Design *design) override { serve_pass("synthctl", args, design); }
} synthctl_pass;

struct SynthctlFrontend : Frontend {
	SynthctlFrontend() : Frontend("synthctl", SYNTHCTL_FRONTEND_SUMMARY) {}
	void help() override { serve({"help", "read_synthctl"}, nullptr); }
	void execute(std::istream *&, std::string, Words args, RTLIL::Design *design) override
	{
		serve_pass("read_synthctl", args, design);
	}
} synthctl_frontend;

PRIVATE_NAMESPACE_END
