"""A user of a running server, over HTTP."""

import re
from itertools import count

import requests

from tests.operation.stack import eventually
from tests.support import PASSWORD, steady_sales

NUMBERS = count()


class Remote:
    def __init__(self, url, log, host=None):
        """It makes the first account. With `host`, it sends what an HTTPS proxy would."""
        self.url, self.cookies, self.plan = url, {}, ""
        self.headers = {"Host": host, "X-Forwarded-Proto": "https", "Origin": f"https://{host}"} if host else {}
        code = eventually(lambda: re.search(r"set-up code is (\w+)", log.read_text()))[1]
        self.request("GET", "/set-up/")
        self.first_answer = self.submit("/set-up/", name="first", password=PASSWORD, code=code)
        self.headers["Authorization"] = (
            "Bearer " + re.search(r"fa_[\w-]+", self.submit("/account/", token="test").text)[0]
        )

    def request(self, method, path, **options):
        with requests.Session() as session:
            session.trust_env = False
            response = session.request(
                method,
                self.url + path,
                headers=self.headers,
                cookies=self.cookies,
                allow_redirects=False,
                timeout=180,
                **options,
            )
        self.cookies |= response.cookies.get_dict()
        return response

    def submit(self, path, **data):
        return self.request("POST", path, data=data | {"csrfmiddlewaretoken": self.cookies["csrftoken"]})

    def get(self, path=""):
        response = self.request("GET", f"/api/v1/plans/{self.plan}{path}")
        assert response.status_code == 200, response.text
        return response.json()

    def post(self, path, files=None, **body):
        return self.request("POST", f"/api/v1/plans/{self.plan}{path}", **{"files": files} if files else {"json": body})

    def ended(self, job):
        return eventually(lambda: (found := self.get(f"/jobs/{job['id']}"))["state"] != "running" and found)

    def begin(self):
        """A new plan with a forecast and an adjustment, and more sales that wait for a run."""
        self.plan = f"plan-{next(NUMBERS)}"
        self.submit("/new-plan/", name=self.plan, grain="month")
        assert self.ended(self.post("/imports", {"file": ("a.csv", steady_sales())}).json())["state"] == "done"
        assert self.ended(self.post("/runs").json())["state"] == "done"
        line = {"product": "A", "first": "2025-01", "last": "2025-01", "operation": "set", "amount": 70}
        assert self.post("/adjustments", key="k", reason="other", note="n", firm=True, lines=[line]).status_code == 201
        assert self.post("/sales", rows=[{"sku": "D", "period": "2024-12", "quantity": 9}]).status_code == 200
        self.cycle = self.get()["cycle"]["id"]

    def start(self, operation):
        if operation == "import":
            return self.post("/imports", {"file": ("b.csv", steady_sales({f"N{number}": 1 for number in range(300)}))})
        return self.post("/runs") if operation == "run" else self.post("/releases", cycle=self.cycle)

    def state(self):
        """Rows of sales, SKUs, series forecast, releases, adjustments, and what the adjustment set."""
        sales, skus = (
            self.request("GET", f"/plans/{self.plan}/data/export/{what}/").text.count("\n") - 1
            for what in ("sales", "products")
        )
        forecasts, releases, adjustments = (self.get(path) for path in ("/forecasts", "/releases", "/adjustments"))
        return (
            sales,
            skus,
            forecasts["count"],
            releases["count"],
            adjustments["count"],
            forecasts["items"][0]["final"][0],
        )


BEFORE = (109, 4, 3, 0, 1, 70)
AFTER = {"import": (109 + 300 * 36, 304, 3, 0, 1, 70), "run": (109, 4, 4, 0, 1, 70), "release": (109, 4, 3, 1, 1, 70)}
