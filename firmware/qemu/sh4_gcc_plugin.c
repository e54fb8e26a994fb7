// A GCC plugin that switches off the pass sh_treg_combine. In Debian 12's SH-4 GCC, that pass drops the comparison from
// `b = a + 1; if (b == 0) ...` whenever it optimises. -fdisable-rtl-... cannot name the pass, because GCC reads its
// options before the SH back end registers it; so this makes the same call later. The Makefile uses the plugin only
// with a compiler that shows the fault. GCC's C++ functions are declared here to do without its plugin headers.
extern void register_callback(const char *plugin, int event, void (*callback)(void *, void *), void *data);
extern int get_named_event_id(const char *name, int insert);
extern void disable_pass(const char *name) __asm__("_Z12disable_passPKc");

int plugin_is_GPL_compatible;

static void disable_faulty_passes(void *event_data, void *data) {
    disable_pass("rtl-sh_treg_combine2");
    disable_pass("rtl-sh_treg_combine3");
}

int plugin_init(const char **plugin_name, void *version) {
    register_callback(*plugin_name, get_named_event_id("PLUGIN_START_UNIT", 0), disable_faulty_passes, 0);
    return 0;
}
