FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/forecastapp && /opt/forecastapp/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home forecastapp && install -d -o forecastapp -g forecastapp -m 700 /data
COPY --from=build /opt/forecastapp /opt/forecastapp
ENV PATH=/opt/forecastapp/bin:$PATH FORECASTAPP_HOME=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=20s --start-period=120s CMD ["forecastapp", "health"]
CMD ["forecastapp", "serve", "--host", "0.0.0.0", "--port", "8000"]
