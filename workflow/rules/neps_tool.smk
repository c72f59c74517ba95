# The file to give to Scotland's official NEPS analysis tool. What it gives back is the input `neps_tool_output`.

if plan.given("catches") and plan.config.neps_tool_input:

    use rule step as neps_tool_input with:
        """Write the catches in the layout that the tool takes."""
        input:
            plan.job("neps_tool_input", reads=["inputs/catches", "site_table"], settings=["crs"]),
        output:
            plan.writes(files=["neps_tool_input.csv"], problems=True),
        log:
            plan.log(),
