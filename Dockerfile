FROM denoland/deno:2.9.6
WORKDIR /app
COPY deno.json deno.lock package.json ./
RUN deno install --frozen --prod
COPY LICENSE main.ts ./
COPY assembly/built assembly/built
COPY models/*.json models/*.onnx models/
COPY routes routes
COPY samples samples
COPY src src
COPY web web

RUN mkdir /data && chown deno /data
USER deno
VOLUME /data
ENV HOST=0.0.0.0 PORT=8000 REANCHOR_DATA=/data
EXPOSE 8000
HEALTHCHECK CMD ["deno", "eval", "--no-config", "--no-npm", "Deno.exit((await fetch(`http://127.0.0.1:${Deno.env.get('PORT')}/health`)).ok ? 0 : 1)"]
CMD ["deno", "run", "--node-modules-dir=manual", "--no-lock", "--no-prompt", \
  "--v8-flags=--expose-gc", "--ignore-env", "--allow-env=HOST,PORT,REANCHOR_*", "--allow-net=0.0.0.0", \
  "--allow-read=.,/data,/models", "--allow-write=/data", "main.ts"]
